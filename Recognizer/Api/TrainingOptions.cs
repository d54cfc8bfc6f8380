using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;
using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Hmms;

namespace AsrEngine;

/// <summary>How to train a model. The defaults suit most data.</summary>
public sealed record TrainingOptions : WorkOptions
{
    /// <summary>
    /// The chain of methods, such as <c>cms+ssm</c>. By default <c>robust</c>; <c>cmllr</c> when adapting another kind
    /// of model; and <c>cmvn</c> for ready-made features, or a front end without c0.
    /// </summary>
    public string? Method { get; init; }

    /// <summary>The path of a pronouncing dictionary. With one, the HMMs are of phones; without, of whole words.</summary>
    public string? LexiconPath { get; init; }

    /// <summary>Noisy recordings, besides the clean ones. Stereo methods pair the two by id.</summary>
    public Corpus? Noisy { get; init; }

    /// <summary>Which of the two the HMMs are trained on.</summary>
    public HmmData HmmData { get; init; }

    /// <summary>Noises to mix into the speech afresh on each round, named as in <see cref="MixingOptions.Noises"/>.</summary>
    public IReadOnlyList<string> Noises { get; init; } = [];

    /// <summary>The part of each noise that is used. By default the first half, which leaves the second for tests.</summary>
    public NoisePart NoisePart { get; init; } = NoisePart.FirstHalf;

    /// <summary>Rooms to pass the speech through: recordings of impulse responses, or folders of them.</summary>
    public IReadOnlyList<string> Rooms { get; init; } = [];

    /// <summary>A model to adapt or to add methods to, in place of training new HMMs.</summary>
    public SpeechModel? From { get; init; }

    /// <summary>The kind and size of the HMMs.</summary>
    public HmmOptions Hmms { get; init; } = new();

    /// <summary>The front end. By default, cepstra at the rate of the audio, up to 16 kHz.</summary>
    public FrontEndOptions? FrontEnd { get; init; }

    /// <summary>The search settings to store in the model. By default, ones that suit its units.</summary>
    public SearchOptions? Search { get; init; }

    /// <summary>
    /// A file in which a network's training is saved as it goes. After a stop, the same training goes on from there. Delete it
    /// once the model is safe.
    /// </summary>
    public string? CheckpointPath { get; init; }

    /// <summary>A comparison that verifies no words has no use for it.</summary>
    internal bool FitsVerifier { get; init; } = true;

    /// <summary>Noises and rooms that are found already, in place of those named.</summary>
    internal Surroundings? Surroundings { get; init; }

    internal ShardRunner Shards { get; init; } = new();
}
