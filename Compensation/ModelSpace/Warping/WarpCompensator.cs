using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.ModelSpace.Warping;

/// <summary>Warps a speaker's utterances by the one factor that suits them, and the last few of a stream.</summary>
internal sealed class WarpCompensator(WarpSearch search, bool pools = true) : Compensator
{
    // A stream that remembered more would be slow to follow a new speaker.
    private const int MemoryFrames = 600;

    public override bool PoolsSpeaker => pools;

    public override bool RemembersSpeaker => true;

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align)
    {
        Acoustics[] heard = WarpSearch.Enough(utterances, utterance => utterance.Features.Vectors.Count);
        double[] sums = Moments.Sum(heard.Select(utterance => search.Weigh(utterance.Features)));
        double frames = heard.Sum(utterance => utterance.Features.Vectors.Count);
        if (pools && utterances[0].Speaker.Find<Evidence>() is { } earlier)
        {
            Moments.Add(sums, earlier.LogLikelihoods, Math.Min(1, MemoryFrames / earlier.Frames));
            frames += Math.Min(earlier.Frames, MemoryFrames);
        }

        FrequencyWarp warp = search.Best(sums);
        Estimate report = new("warp", EstimateKind.Numbers, [(float)warp.Factor]);
        SpeakerState after = utterances[0].Speaker.With(new Evidence(sums, frames));
        return [.. utterances.Select(each => each.With(warp.Apply(each.Features)).With(report) with { Speaker = after })];
    }

    private sealed record Evidence(double[] LogLikelihoods, double Frames);
}
