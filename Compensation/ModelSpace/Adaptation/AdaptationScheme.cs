using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.ModelSpace.Adaptation;

/// <summary>What was learned about one voice or room. Immutable.</summary>
internal interface IAdaptation
{
    /// <summary>The utterance once adapted. Its frames may still be arriving.</summary>
    Acoustics Apply(Acoustics utterance);

    void Write(SectionWriter section);
}

/// <summary>One aligned utterance to adapt on.</summary>
/// <param name="Frames">The frames before adaptation.</param>
/// <param name="Gaussians">What they should come to fit.</param>
/// <param name="Alignment">Their states, from a transcript or from an earlier pass.</param>
/// <param name="Scorer">The scorer that made the alignment, which gives the posteriors within a state.</param>
internal sealed record AlignedFrames(FrameMatrix Frames, MixtureSet Gaussians, Alignment Alignment, IAcousticScorer Scorer);

/// <summary>One way to estimate an adaptation, which serves with and without transcripts alike. Immutable.</summary>
internal interface IAdaptationScheme
{
    void Accumulate(AlignedFrames utterance, Statistics statistics);

    /// <summary>Null if the statistics bear no adaptation at all.</summary>
    IAdaptation? Update(Statistics statistics);
}
