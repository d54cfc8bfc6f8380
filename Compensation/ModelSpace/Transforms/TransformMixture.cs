using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.ModelSpace.Transforms;

/// <summary>
/// Estimates a transform for each component of a GMM, from the frames weighted by its posterior.
/// Each also borrows a little of the others' frames. One that still has too few takes the transform of all the frames.
/// </summary>
internal sealed class TransformMixture(MixtureSet gmm, TransformRule rule, float[] stateWeights) : IAdaptationScheme
{
    private const double BorrowedFrames = 1000;

    public void Accumulate(AlignedFrames utterance, Statistics statistics)
    {
        FrameTargets targets = FrameTargets.Of(utterance.Alignment, utterance.Scorer, utterance.Gaussians, stateWeights)[0];
        if (targets.Count > 0)
        {
            var shares = BlendedTransforms.Shares(gmm, utterance.Frames, 0, utterance.Frames.Count);
            for (int component = 0; component < shares.Count; component++)
            {
                rule.StatisticsFor(gmm.Dimension, statistics, component).Add(utterance.Frames, targets, shares[component]);
            }
        }
    }

    public IAdaptation? Update(Statistics statistics)
    {
        TransformStatistics all = rule.StatisticsFor(gmm.Dimension);
        TransformStatistics[] components =
            [.. Enumerable.Range(0, gmm.SizeOf(0)).Select(key => rule.StatisticsFor(gmm.Dimension, statistics, key))];
        Array.ForEach(components, component => all.Add(component));
        Array.ForEach(components, component => component.MoveToward(all, BorrowedFrames / Math.Max(all.Frames, BorrowedFrames)));
        return rule.SolveOrBackOff(all) is { } global
            ? new BlendedTransforms(gmm, Array.ConvertAll(components, component => rule.Solve(component) ?? global))
            : null;
    }
}
