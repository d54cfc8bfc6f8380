using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Decoding.Passes;

/// <summary>One utterance on its way from method to method, and then to the search: its features and their scorer.</summary>
/// <remarks>The noise, alignment, estimates and speaker state pass by a method that does not set them.</remarks>
public sealed record Acoustics(UtteranceFeatures Features, IAcousticScorer Scorer)
{
    /// <summary>Scores the features with plain Gaussian mixtures.</summary>
    public Acoustics(UtteranceFeatures features, MixtureSet gaussians)
        : this(features, new GaussianScorer(gaussians, features.Vectors))
    {
    }

    /// <summary>The Gaussians in force, which a method that needs <c>MethodNeeds.Gaussians</c> builds on.</summary>
    /// <exception cref="InvalidOperationException">An earlier method replaced them with another kind of scorer.</exception>
    public MixtureSet Gaussians => Scorer.Gaussians ?? throw new InvalidOperationException("The scorer has no Gaussians.");

    /// <summary>The noise and channel, if a method has estimated them.</summary>
    public NoiseModel? Noise { get; init; }

    /// <summary>The last pass that any method made over the utterance, if one has.</summary>
    public Alignment? Alignment { get; init; }

    /// <summary>What else the methods estimated, in their order, for <c>asr inspect</c> and <c>asr draw</c>.</summary>
    public IReadOnlyList<Estimate> Estimates { get; init; } = [];

    /// <summary>Going in, what earlier utterances showed of the speaker. Coming out, what is known with this one.</summary>
    public SpeakerState Speaker { get; init; } = SpeakerState.Unknown;

    /// <summary>If set, the search scores each path through this, and asks <see cref="Scorer"/> which frames are ready.</summary>
    public PathEqualizer? Equalizer { get; init; }

    /// <summary>The same frames, scored with other Gaussians.</summary>
    public Acoustics With(MixtureSet gaussians) => this with { Scorer = new GaussianScorer(gaussians, Features.Vectors) };

    /// <summary>Other vectors for the same frames, scored in the same way.</summary>
    public Acoustics With(FrameMatrix vectors) =>
        this with { Features = Features with { Vectors = vectors }, Scorer = Scorer.Over(vectors) };

    /// <summary>The same with one more estimate.</summary>
    public Acoustics With(Estimate estimate) => this with { Estimates = [.. Estimates, estimate] };

    /// <summary>Its id.</summary>
    public override string ToString() => Features.Id;
}
