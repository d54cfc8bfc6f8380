using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// Sorts speakers into clusters. A speaker is described by how far the frames in each broad class of sound lie from the
/// model's means, less what all classes share, since that is the channel.
/// </summary>
internal sealed class SpeakerClustering(AcousticModel hmms, int statics, string[] speakers, int clusters) : IEstimator<int[]>
{
    private const int Classes = 16;

    // A class that a speaker hardly used is drawn toward no offset, as if by this many frames.
    private const double RelevanceFrames = 30;

    private readonly int[] _classOf = new GaussianClusters(hmms, Classes, statics).ClassOf;
    private readonly bool[] _isFiller = hmms.FillerStates();
    private readonly Dictionary<string, int> _numbers = speakers.Index().ToDictionary(entry => entry.Item, entry => entry.Index);

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        if (utterance is not { Source.Speaker: { } speaker, Alignment: { } alignment, Acoustics: { } acoustics }
            || acoustics.Scorer.Gaussians is not { } gaussians)
        {
            return;
        }

        double[] sums = SumsOf(_numbers[speaker], statistics);
        float[] posteriors = new float[gaussians.LargestSize];
        foreach (var (frame, state, weight) in alignment.Occupations.Span)
        {
            for (int g = 0, size = _isFiller[state] ? 0 : acoustics.Scorer.Posteriors(frame, state, posteriors); g < size; g++)
            {
                int gaussian = gaussians.First(state) + g;
                Span<double> row = sums.AsSpan(_classOf[gaussian] * (1 + statics), 1 + statics);
                row[0] += weight * posteriors[g];
                for (int i = 0; i < statics && posteriors[g] > 0.01f; i++)
                {
                    float error = acoustics.Features.Vectors[frame][i] - gaussians.Mean(gaussian)[i];
                    row[1 + i] += weight * posteriors[g] * error / MathF.Sqrt(gaussians.Variance(gaussian)[i]);
                }
            }
        }
    }

    /// <summary>The cluster of each speaker.</summary>
    public int[] Update(Statistics statistics)
    {
        float[] offsets = [.. Enumerable.Range(0, speakers.Length).SelectMany(speaker => Offsets(SumsOf(speaker, statistics)))];
        MixtureSet points = new(
            Classes * statics,
            [speakers.Length],
            [.. Enumerable.Repeat(1f / speakers.Length, speakers.Length)],
            offsets,
            [.. Enumerable.Repeat(1f, offsets.Length)]);
        return new GaussianClusters(new(hmms.Kind, [], 0, points), clusters).ClassOf;
    }

    private IEnumerable<float> Offsets(double[] sums)
    {
        double[][] rows = [.. sums.Chunk(1 + statics)];
        double[] all = Moments.Sum(rows);
        return rows.SelectMany(row => Enumerable.Range(1, statics)
            .Select(i => (float)((row[i] - row[0] * all[i] / Math.Max(all[0], 1)) / (row[0] + RelevanceFrames))));
    }

    private double[] SumsOf(int speaker, Statistics statistics) => statistics.Block(speaker, Classes * (1 + statics));
}
