using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Aligning;

namespace AsrEngine.Training.Estimation;

/// <summary>One utterance as an estimator sees it.</summary>
public sealed class TrainingUtterance
{
    private readonly Lazy<PathPosteriors?>? _posteriors;

    internal TrainingUtterance(Utterance source, UtteranceFeatures features, Func<PathPosteriors?>? align = null)
    {
        (Source, Features) = (source, features);
        _posteriors = align is null ? null : new(align, LazyThreadSafetyMode.None);
    }

    /// <summary>Its id, speaker and transcript.</summary>
    public Utterance Source { get; }

    /// <summary>Its features, after the chain so far.</summary>
    public UtteranceFeatures Features { get; }

    /// <summary>The clean recording's features, frame for frame, if the set is stereo.</summary>
    public UtteranceFeatures? Twin { get; internal init; }

    /// <summary>The compensators' result, with the scorer that gives Gaussian posteriors, if the set has a model.</summary>
    public Acoustics? Acoustics { get; internal init; }

    /// <summary>
    /// State posteriors given the transcript, computed on first use. Null if the set has no model or no path fits.
    /// </summary>
    public Alignment? Alignment => FixedPath ?? Posteriors?.Alignment;

    /// <summary>The states of its frames, if they were settled beforehand.</summary>
    internal Alignment? FixedPath { get; init; }

    internal PathPosteriors? Posteriors => _posteriors?.Value;
}
