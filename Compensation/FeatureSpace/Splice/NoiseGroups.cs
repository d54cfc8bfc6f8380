using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Splice;

/// <summary>
/// Recordings carry no label of their noise, so environments are found by clustering the noise that each one has.
/// </summary>
internal static class NoiseGroups
{
    /// <summary>Halves the most scattered group until there are <paramref name="count"/>, or none can be halved.</summary>
    public static IEnumerable<TrainingSet> Sort(StereoData data, int count)
    {
        TrainingSet pairs = data.Pairs;
        double[][] noises =
            pairs.Estimate(new UtteranceMeasure(pairs.Corpus, Moments.Length(data.Width), Noise), "Sorting the noises");
        double[] shares = [.. noises.Select(_ => 1.0 / noises.Length)];
        MixtureSet gaussians = MixtureGrowth.Singles(noises, Moments.Floors(data.NoisyMoments, 0));
        List<MeanCluster> groups = [MeanCluster.Of(gaussians, shares, data.Width)];
        while (groups.Count < count && groups.MaxBy(group => group.Scatter) is { } widest && widest.Halve() is { } halves)
        {
            groups.Remove(widest);
            groups.AddRange(halves.First, halves.Second);
        }

        return groups.Select(group =>
        {
            HashSet<string> ids = [.. group.Members.Select(index => pairs.Corpus[index].Id)];
            return pairs.Where(utterance => ids.Contains(utterance.Id));
        });
    }

    /// <summary>
    /// The moments of the quiet frames. Ready-made features have no energies, so their first, c0, tells the level.
    /// </summary>
    private static double[] Noise(TrainingUtterance pair)
    {
        var (vectors, mel) = (pair.Features.Vectors, pair.Features.Mel);
        double[] total = new double[Moments.Length(vectors.Width)], moments = new double[total.Length];
        foreach (int t in mel is null ? new QuietFrames([1]).Choose(vectors) : QuietFrames.OfMel(mel.Width).Choose(mel))
        {
            Moments.OfFrame(vectors[t], moments);
            Moments.Add(total, moments);
        }

        return total;
    }
}
