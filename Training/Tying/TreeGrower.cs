using AsrEngine.Data.Models;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Training.Tying;

/// <summary>The <see cref="Mixtures.Moments"/> of one position of a phone in one context.</summary>
internal sealed record ContextMoments(PhoneContext Context, double[] Moments);

/// <summary>Is one part of the context among these values?</summary>
internal sealed record Question(ContextPart Part, int[] Values);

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
            var answers = node.Contexts.ToLookup(seen => question.Values.Contains(seen.Context[question.Part]));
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
            return new TyingQuestion(question.Part, question.Values.ToHashSet(), Freeze(yes, leaves), Freeze(no, leaves));
        }

        leaves.Add(node.Total);
        return new TyingLeaf(leaves.Count - 1);
    }

    private (Question? Question, double Gain) BestSplit(Node node)
    {
        Dictionary<int, double[]>[] byPart = Array.ConvertAll(Enum.GetValues<ContextPart>(), node.SumBy);
        double[] yes = new double[node.Total.Length], no = new double[yes.Length];
        double unsplit = Moments.LogLikelihood(node.Total, varianceFloors);
        (Question? Question, double Gain) best = (null, 0);
        foreach (Question question in questions)
        {
            Array.Clear(yes);
            foreach (int value in question.Values)
            {
                if (byPart[(int)question.Part].TryGetValue(value, out double[]? moments))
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

        public Dictionary<int, double[]> SumBy(ContextPart part) =>
            contexts.GroupBy(seen => seen.Context[part], seen => seen.Moments).ToDictionary(group => group.Key, Moments.Sum);
    }
}
