using System.Runtime.CompilerServices;
using AsrEngine.Data.Models;

namespace AsrEngine.Training.Mixtures;

/// <summary>
/// A model's Gaussians in classes of similar means, found by halving the widest class again and again.
/// The halvings are a regression tree, and the classes are a GMM that stands in for the HMMs.
/// </summary>
/// <remarks>Immutable and deterministic. Node 0 is the root, and every node comes after its parent.</remarks>
internal sealed class GaussianClusters
{
    private readonly MixtureSet _gaussians;
    private readonly double[] _shares;
    private readonly List<int> _parents = [-1];
    private readonly List<(int Node, MeanCluster Cluster)> _classes;

    /// <param name="hmms">The model. Each Gaussian counts by its share of the training frames.</param>
    /// <param name="count">The classes wanted. There are fewer if the model has fewer distinct means.</param>
    /// <param name="dimensions">Compares only this many leading features, such as the statics. Null for all.</param>
    public GaussianClusters(AcousticModel hmms, int count, int? dimensions = null)
    {
        (_gaussians, _shares) = (hmms.Mixtures, SharesOf(hmms));
        _classes = [(0, MeanCluster.Of(_gaussians, _shares, dimensions ?? _gaussians.Dimension))];

        // Silence shares little with speech, however near their means lie.
        bool[] isFillerState = hmms.FillerStates();
        bool[] isFiller = new bool[_gaussians.GaussianCount];
        for (int state = 0; state < _gaussians.Count; state++)
        {
            Array.Fill(isFiller, isFillerState[state], _gaussians.First(state), _gaussians.SizeOf(state));
        }

        if (count > 1 && _classes[0].Cluster.Divide(gaussian => isFiller[gaussian]) is { } fillersAndSpeech)
        {
            Replace(0, fillersAndSpeech);
        }

        HalveUntil(count);
        ClassOf = new int[_gaussians.GaussianCount];
        for (int index = 0; index < Count; index++)
        {
            foreach (int gaussian in _classes[index].Cluster.Members)
            {
                ClassOf[gaussian] = index;
            }
        }
    }

    public int Count => _classes.Count;

    /// <summary>The class of each Gaussian.</summary>
    public int[] ClassOf { get; }

    /// <summary>The parent of each node of the tree, or -1 for the root.</summary>
    public IReadOnlyList<int> Parents => _parents;

    /// <summary>One mixture with a Gaussian per class, which has the weight, mean and variance of its members together.</summary>
    public MixtureSet Gmm => field ??= Merge(_gaussians);

    /// <summary>The Gaussians in a class.</summary>
    public ReadOnlySpan<int> MembersOf(int index) => _classes[index].Cluster.Members;

    /// <summary>The leaf of the tree that a class is.</summary>
    public int NodeOf(int index) => _classes[index].Node;

    /// <summary>The <see cref="Gmm"/> of another form of the model's Gaussians, such as a compensated one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public MixtureSet Merge(MixtureSet gaussians)
    {
        int width = gaussians.Dimension;
        float[] weights = new float[Count], means = new float[Count * width], variances = new float[Count * width];
        for (int index = 0; index < Count; index++)
        {
            MeanCluster cluster = _classes[index].Cluster;
            double[] sums = new double[width], squares = new double[width];
            foreach (int gaussian in cluster.Members)
            {
                ReadOnlySpan<float> mean = gaussians.Mean(gaussian), variance = gaussians.Variance(gaussian);
                double share = _shares[gaussian] / cluster.Share;
                for (int i = 0; i < width; i++)
                {
                    sums[i] += share * mean[i];
                    squares[i] += share * (variance[i] + (double)mean[i] * mean[i]);
                }
            }

            weights[index] = (float)cluster.Share;
            for (int i = 0; i < width; i++)
            {
                (means[index * width + i], variances[index * width + i]) =
                    ((float)sums[i], (float)(squares[i] - sums[i] * sums[i]));
            }
        }

        return new(width, [Count], weights, means, variances);
    }

    // A Gaussian that took no frames still needs a class, so no share is quite zero.
    private static double[] SharesOf(AcousticModel hmms)
    {
        const double LeastShare = 1e-9;
        MixtureSet gaussians = hmms.Mixtures;
        double[] shares = new double[gaussians.GaussianCount];
        double total = 0;
        for (int state = 0, gaussian = 0; state < gaussians.Count; state++)
        {
            for (int end = gaussian + gaussians.SizeOf(state); gaussian < end; gaussian++)
            {
                total += shares[gaussian] = (hmms.StateShares?[state] ?? 1) * gaussians.Weights[gaussian] + LeastShare;
            }
        }

        return Array.ConvertAll(shares, share => share / total);
    }

    private void HalveUntil(int count)
    {
        while (Count < count)
        {
            int widest = 0;
            for (int index = 1; index < Count; index++)
            {
                widest = _classes[index].Cluster.Scatter > _classes[widest].Cluster.Scatter ? index : widest;
            }

            if (_classes[widest].Cluster.Halve() is not { } halves)
            {
                return;
            }

            Replace(widest, halves);
        }
    }

    private void Replace(int index, (MeanCluster First, MeanCluster Second) halves)
    {
        int parent = _classes[index].Node;
        _classes[index] = (_parents.Count, halves.First);
        _classes.Add((_parents.Count + 1, halves.Second));
        _parents.AddRange(parent, parent);
    }
}
