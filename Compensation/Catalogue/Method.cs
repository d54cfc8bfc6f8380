using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.Catalogue;

/// <summary>
/// One entry of the catalogue. Parsing, validation, help and saving all come from it, so a new method is one subclass.
/// </summary>
/// <remarks>Immutable. What it learns goes into its own section of the model.</remarks>
public abstract class Method
{
    /// <summary>Its name in a chain: lower-case letters, digits and hyphens.</summary>
    public abstract string Name { get; }

    /// <summary>One line on what it does.</summary>
    public abstract string Description { get; }

    /// <summary>The options that may follow its name. The defaults must work well.</summary>
    public virtual IReadOnlyList<MethodOption> Options => [];

    /// <summary>Where it acts, what it needs and what it changes, with these settings.</summary>
    public abstract MethodTraits Traits(MethodSettings settings);

    /// <summary>Changes the front end to the kind of feature that it needs, before a model is trained.</summary>
    public virtual FrontEndOptions ChooseFeatures(FrontEndOptions frontEnd, MethodSettings settings) => frontEnd;

    /// <summary>Learns what it needs and saves it. Training calls this once, after fitting the methods before it.</summary>
    public virtual void Fit(FitContext context)
    {
    }

    /// <summary>Adds its front-end stages or its compensators to a recognizer.</summary>
    public abstract void Attach(AttachContext context);

    /// <summary>Whether a model that has it is adapted by fitting it again, in place of adding a transform.</summary>
    internal virtual bool AdaptsItself => false;

    /// <summary>Whether fitting it mixes the user's noises and rooms into the speech.</summary>
    internal virtual bool MixesNoise(MethodSettings settings) => false;

    /// <summary>Whether it has learned the telephone band too, so that audio at 8 kHz is no mismatch.</summary>
    internal virtual bool KnowsTelephoneBand => false;

    /// <summary>Whether its scores come from posteriors. They span a few nats, where those of Gaussians span dozens.</summary>
    internal virtual bool ScoresByPosteriors => false;

    /// <summary>Why it cannot follow another method, if there is a reason that their traits do not show.</summary>
    internal virtual string? WhyNotAfter(ChainStep earlier) => null;

    /// <summary>Takes out of the chain a method that this one brought along, if it is in the way of what was asked.</summary>
    internal virtual Chain Yield(Chain chain, Chain asked) => chain;

    /// <summary>Suits the settings of a new model to the method, knowing the data and the kind of HMM.</summary>
    internal virtual TrainingJob Prepare(TrainingJob job) => job;
}
