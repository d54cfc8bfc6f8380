using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Decoding.Passes;

/// <summary>One utterance as the search will hear it: its features, and the scorer that judges them.</summary>
public sealed record Acoustics(UtteranceFeatures Features, IAcousticScorer Scorer)
{
    /// <summary>Scores the features with plain Gaussian mixtures.</summary>
    public Acoustics(UtteranceFeatures features, MixtureSet gaussians)
        : this(features, new GaussianScorer(gaussians, features.Vectors))
    {
    }

    /// <summary>What the compensator estimated, such as the noise, for an estimator that trains through it.</summary>
    public object? Estimate { get; init; }

    /// <summary>If set, the search scores each path through this, and asks <see cref="Scorer"/> which frames are ready.</summary>
    public PathEqualizer? Equalizer { get; init; }
}
