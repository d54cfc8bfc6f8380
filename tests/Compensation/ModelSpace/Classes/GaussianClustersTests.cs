using AsrEngine.Data.Models;
using AsrEngine.Training.Mixtures;
using MathNet.Numerics.Statistics;

namespace AsrEngine.Compensation.Tests.ModelSpace.Classes;

public sealed class GaussianClustersTests
{
    [Fact]
    public void Groups_that_lie_apart_become_the_classes_and_silence_is_split_off_first()
    {
        Random random = new(1);
        MixtureSet loose = random.Mixtures(3, [2, .. Enumerable.Repeat(3, 10)], spread: 0.3);
        int GroupOf(int gaussian) => gaussian < 2 ? -1 : gaussian % 3;
        float[] means = [.. loose.Means.ToArray().Select((mean, i) => mean + (i % 3 == GroupOf(i / 3) ? 20 : 0))];

        GaussianClusters clusters = new(OneStateUnits.Of(loose.With(means, [.. loose.Variances])), 4);

        Assert.Equal(4, clusters.ClassOf.Distinct().Count());
        Assert.Equal(4, clusters.ClassOf.Select((index, gaussian) => (index, GroupOf(gaussian))).Distinct().Count());
        Assert.Equal(0, clusters.Parents[clusters.NodeOf(clusters.ClassOf[0])]);
    }

    [Fact]
    public void One_class_has_the_moments_of_frames_drawn_in_the_states_shares()
    {
        Random random = new(2);
        MixtureSet mixtures = random.Mixtures(1, [2, 3], spread: 3);
        float[] frames = [.. random.Sample(mixtures, 0, 10_000).Values, .. random.Sample(mixtures, 1, 40_000).Values];

        MixtureSet gmm = new GaussianClusters(OneStateUnits.Of(mixtures) with { StateShares = [0.2f, 0.8f] }, 1).Gmm;

        Assert.Equal(frames.Mean(), gmm.Means[0], 0.05);
        Assert.Equal(1, gmm.Variances[0] / frames.Variance(), 0.03);
    }

    [Fact]
    public void There_are_no_more_classes_than_distinct_means()
    {
        MixtureSet mixtures = new(1, [1, 4], [1, 0.25f, 0.25f, 0.25f, 0.25f], [0, 5, 5, 9, 9], [1, 1, 1, 1, 1]);

        Assert.Equal(3, new GaussianClusters(OneStateUnits.Of(mixtures), 64).Count);
    }
}
