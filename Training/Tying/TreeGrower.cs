using AsrEngine.Data.Models;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Training.Tying;

/// <summary>The <see cref="Mixtures.Moments"/> of one position of a phone between two neighbours.</summary>
internal sealed record ContextMoments(int Left, int Right, double[] Moments);

/// <summary>Is the neighbour on one side among these units?</summary>
internal sealed record Question(bool AsksLeft, int[] Units);

/// <summary>
/// Grows decision trees side by side (Young, Odell and Woodland 1994). It always makes the split, in whichever tree,
/// that most raises the likelihood of the data under one Gaussian for each leaf.
/// </summary>
/// <param name="questions">What may be asked.</param>
/// <param name="varianceFloors">The least variance in each dimension.</param>
/// <param name="leastFrames">No split leaves fewer frames than this on either side.</param>
internal sealed class TreeGrower(IReadOnlyList<Question> questions, float[] varianceFloors, double leastFrames)
{
    /// <summary>Returns a tree for each root, and the moments of each leaf in order of state.</summary>
    /// <param name="roots">The contexts seen for each tree: at least one.</param>
    /// <param name="mostLeaves">Growth stops when all the trees together have this many leaves.</param>
    public (TyingTree[] Trees, List<double[]> Leaves) Grow(IEnumerable<IReadOnlyList<ContextMoments>> roots, int mostLeaves)
    {
        Node[] trees = [.. roots.Select(contexts => new Node(contexts))];
        PriorityQueue<(Node, Question), (double Loss, int Order)> splits = new();
        int offered = 0;
        Array.ForEach(trees, Offer);
        for (int count = trees.Length; count < mostLeaves && splits.Count > 0; count++)
        {
            var (node, question) = splits.Dequeue();
            var answers = node.Contexts
                .ToLookup(context => question.Units.Contains(question.AsksLeft ? context.Left : context.Right));
            node.Split = (question, new([.. answers[true]]), new([.. answers[false]]));
            Offer(node.Split.Value.Yes);
            Offer(node.Split.Value.No);
        }

        List<double[]> leaves = [];
        return ([.. trees.Select(tree => Freeze(tree, leaves))], leaves);

        void Offer(Node node)
        {
            if (BestSplit(node) is ({ } question, double gain))
            {
                splits.Enqueue((node, question), (-gain, offered++));
            }
        }
    }

    private static TyingTree Freeze(Node node, List<double[]> leaves)
    {
        if (node.Split is var (question, yes, no))
        {
            return new TyingQuestion(question.AsksLeft, question.Units.ToHashSet(), Freeze(yes, leaves), Freeze(no, leaves));
        }

        leaves.Add(node.Total);
        return new TyingLeaf(leaves.Count - 1);
    }

    private (Question? Question, double Gain) BestSplit(Node node)
    {
        Dictionary<int, double[]> byLeft = node.SumBy(context => context.Left), byRight = node.SumBy(context => context.Right);
        double[] yes = new double[node.Total.Length], no = new double[yes.Length];
        double unsplit = Moments.LogLikelihood(node.Total, varianceFloors);
        (Question? Question, double Gain) best = (null, 0);
        foreach (Question question in questions)
        {
            Array.Clear(yes);
            foreach (int unit in question.Units)
            {
                if ((question.AsksLeft ? byLeft : byRight).TryGetValue(unit, out double[]? moments))
                {
                    Moments.Add(yes, moments);
                }
            }

            if (yes[0] >= leastFrames && node.Total[0] - yes[0] >= leastFrames)
            {
                node.Total.CopyTo(no);
                Moments.Add(no, yes, -1);
                double gain = Moments.LogLikelihood(yes, varianceFloors) + Moments.LogLikelihood(no, varianceFloors) - unsplit;
                best = gain > best.Gain ? (question, gain) : best;
            }
        }

        return best;
    }

    private sealed class Node(IReadOnlyList<ContextMoments> contexts)
    {
        public IReadOnlyList<ContextMoments> Contexts => contexts;

        public double[] Total { get; } = Moments.Sum(contexts.Select(context => context.Moments));

        public (Question Question, Node Yes, Node No)? Split { get; set; }

        public Dictionary<int, double[]> SumBy(Func<ContextMoments, int> neighbour) =>
            contexts.GroupBy(neighbour, context => context.Moments).ToDictionary(group => group.Key, Moments.Sum);
    }
}
