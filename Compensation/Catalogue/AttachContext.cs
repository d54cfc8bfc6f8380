using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Passes;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.Catalogue;

/// <summary>What a method is given when a recognizer is put together, and where it leaves its parts.</summary>
public sealed class AttachContext
{
    private readonly string _method, _origin;
    private readonly Section? _section;
    private readonly Func<AcousticModel> _hmms;

    /// <summary>Lets the step's method leave its parts here.</summary>
    internal AttachContext(
        ChainStep step, Chain chain, string origin, IReadOnlyDictionary<string, Section> sections, Func<AcousticModel> hmms,
        FrontEndOptions frontEnd, ILogger logger, bool isLive)
    {
        (_method, _origin, _section, _hmms) = (step.Name, origin, sections.GetValueOrDefault(step.Name), hmms);
        (Settings, FrontEnd, Logger, IsLive) = (step.Settings, frontEnd, logger, isLive);
        Before = [.. chain.Steps.TakeWhile(other => other.Name != step.Name)];
        step.Method.Attach(this);
    }

    /// <summary>The values of the method's options.</summary>
    public MethodSettings Settings { get; }

    /// <summary>The model's front-end settings.</summary>
    public FrontEndOptions FrontEnd { get; }

    /// <summary>Where to report warnings.</summary>
    public ILogger Logger { get; }

    /// <summary>The mixtures of the HMM states, as trained.</summary>
    public MixtureSet Gaussians => Hmms.Mixtures;

    /// <summary>For each state, the word or phone that it belongs to, or null for silence and other fillers.</summary>
    public IReadOnlyList<string?> UnitOfStates =>
        field ??= [.. Hmms.UnitOfStates().Select(unit => unit < 0 || Hmms.Units[unit].IsFiller ? null : Hmms.Units[unit].Name)];

    /// <summary>Whether the model holds a section that this method saved.</summary>
    public bool IsFitted => _section is not null;

    /// <summary>
    /// Whether these parts are for the partial results of a stream, so that an incremental form is wanted if the method has one.
    /// Other parts are then left out. Final results come from the same parts as those of files.
    /// </summary>
    public bool IsLive { get; }

    /// <summary>The methods that run before this one.</summary>
    internal IReadOnlyList<ChainStep> Before { get; }

    internal AcousticModel Hmms => _hmms();

    internal List<FrontEndStage> Stages { get; } = [];

    internal List<Compensator> Compensators { get; } = [];

    /// <summary>Opens the section that the method saved when it was fitted.</summary>
    /// <param name="newestVersion">The newest version of the section that the caller understands.</param>
    /// <exception cref="AsrException">The method was never fitted, or the section is newer.</exception>
    public SectionReader Load(int newestVersion = 1) =>
        new(_origin, _method,
            _section ?? throw new InputException(_origin, $"has no fitted {_method}. Train a model with it."),
            newestVersion);

    /// <summary>Adds a stage to the front end.</summary>
    public void Add(FrontEndStage stage) => Stages.Add(stage);

    /// <summary>Adds a compensator, which runs after those of the methods before it.</summary>
    public void Add(Compensator compensator) => Compensators.Add(compensator);
}
