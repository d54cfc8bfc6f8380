using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.ModelSpace.Transforms;

/// <summary>
/// Constrained MLLR. Each class of Gaussians takes the transform of its lowest ancestor that has enough frames,
/// and the root backs off to simpler forms. With one class this is a global transform.
/// </summary>
internal sealed class RegressionTree(GaussianClusters classes, int width, TransformRule rule, float[] stateWeights)
    : IAdaptationScheme
{
    public void Accumulate(AlignedFrames utterance, Statistics statistics)
    {
        FrameTargets[] targets =
            FrameTargets.Of(
                utterance.Alignment, utterance.Scorer, utterance.Gaussians, stateWeights, (classes.Count, classes.ClassOf));
        for (int index = 0; index < targets.Length; index++)
        {
            rule.StatisticsFor(width, statistics, classes.NodeOf(index)).Add(utterance.Frames, targets[index]);
        }
    }

    public IAdaptation? Update(Statistics statistics)
    {
        TransformStatistics[] nodes = [.. classes.Parents.Select((_, node) => rule.StatisticsFor(width, statistics, node))];
        for (int node = nodes.Length - 1; node > 0; node--)
        {
            nodes[classes.Parents[node]].Add(nodes[node]);
        }

        Dictionary<int, AffineTransform?> solved = [];
        AffineTransform?[] ofClass = [.. Enumerable.Range(0, classes.Count).Select(index => TransformAt(classes.NodeOf(index)))];
        if (ofClass.Contains(null))
        {
            return null;
        }

        AffineTransform[] transforms = [.. ofClass.Distinct()!];
        int[] numbers = Array.ConvertAll(ofClass, transform => Array.IndexOf(transforms, transform));
        return new ClassTransforms(transforms, Array.ConvertAll(classes.ClassOf, index => numbers[index]));

        AffineTransform? TransformAt(int node) =>
            solved.TryGetValue(node, out AffineTransform? known)
                ? known
                : solved[node] = node == 0
                    ? rule.SolveOrBackOff(nodes[0])
                    : rule.Solve(nodes[node]) ?? TransformAt(classes.Parents[node]);
    }
}
