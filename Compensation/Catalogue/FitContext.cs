using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.Catalogue;

/// <summary>What a method is given to learn from. Features and HMMs are made only if it asks for them.</summary>
public abstract class FitContext
{
    private protected FitContext()
    {
    }

    /// <summary>The values of the method's options.</summary>
    public abstract MethodSettings Settings { get; }

    /// <summary>The model's front-end settings.</summary>
    public abstract FrontEndOptions FrontEnd { get; }

    /// <summary>Where to report warnings.</summary>
    public ILogger Logger => Speech.Logger;

    /// <summary>The speech that the HMMs are trained on, or adapted to, in the features that they see so far.</summary>
    public abstract TrainingSet Speech { get; }

    /// <summary>
    /// The clean speech, through the stages so far that need a matched model. Null when only noisy speech was given.
    /// </summary>
    public abstract TrainingSet? Clean { get; }

    /// <summary>The noisy speech, through all the stages so far. Null if none was given.</summary>
    public abstract TrainingSet? Noisy { get; }

    /// <summary>Whether training started from an existing model, which this method is to adapt or extend.</summary>
    public abstract bool IsAdapting { get; }

    /// <summary>The mixtures of the HMM states, trained for the chain so far.</summary>
    public MixtureSet Gaussians => Hmms.Mixtures;

    /// <summary>The clean and the noisy speech together.</summary>
    internal TrainingSet AllSpeech => this is { Clean: { } clean, Noisy: { } noisy } ? clean.Concat(noisy) : Speech;

    /// <summary>The HMMs for the chain so far. A method that retrains or adapts them sets them.</summary>
    internal abstract AcousticModel Hmms { get; set; }

    /// <summary>
    /// Whether the HMMs model the front end's own features, with no stage of the whole chain trained into them.
    /// </summary>
    internal abstract bool HasPlainHmms { get; }

    /// <summary>This method as the model that is being adapted has it, or null if it has none.</summary>
    internal abstract AttachContext? Earlier { get; }

    internal abstract Lexicon Lexicon { get; }

    /// <summary>The user's noises, for a method that <see cref="Method.MixesNoise"/>.</summary>
    internal abstract IReadOnlyList<Data.Mixing.Noise> Noises { get; }

    /// <summary>The user's rooms, likewise.</summary>
    internal abstract IReadOnlyList<Data.Mixing.Room> Rooms { get; }

    /// <summary>The search defaults that the model will store.</summary>
    internal abstract SearchOptions Search { get; set; }

    /// <summary>The front end that makes <see cref="Speech"/>, for a stage that learns from frames at an earlier point.</summary>
    internal abstract FeatureExtractor Extractor { get; }

    /// <summary>The set with acoustics and alignments, from the HMMs and the compensators so far, and then these.</summary>
    public abstract TrainingSet Aligned(TrainingSet speech, params Compensator[] compensators);

    /// <summary>Other speech, in the features of <see cref="Speech"/>.</summary>
    internal abstract TrainingSet Extract(Corpus speech);

    /// <summary>Stores what the method learned as its section of the model.</summary>
    /// <param name="version">From 1. Raise it when the layout changes, and keep reading the older ones.</param>
    /// <param name="write">Writes the section.</param>
    public abstract void Save(int version, Action<SectionWriter> write);
}
