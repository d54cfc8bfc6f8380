using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Splice;

/// <summary>Sorts stereo recordings into environments by their noise, and fits a GMM and its corrections to each.</summary>
internal sealed class SpliceTrainer(StereoData data, NoiseNormalizer? normalizer)
{
    private const int FramesPerComponent = GmmTrainer.LeastFramesPerComponent;

    public SpliceEnvironment[] Train(int environments, int components)
    {
        components = data.Afford(components, "components", FramesPerComponent);
        environments = data.Afford(environments, "environments", components * FramesPerComponent);
        return [.. NoiseGroups.Sort(data, environments).Select(set =>
        {
            MixtureSet gmm =
                GmmTrainer.Train(set, Normalized, (int)Math.Clamp(set.FrameCount / FramesPerComponent, 1, components));
            return new SpliceEnvironment(gmm, set.Estimate(new MeanCorrections(gmm, Normalized), "Fitting SPLICE"));
        })];
    }

    private FrameMatrix Normalized(TrainingUtterance pair) => normalizer?.Normalize(pair.Features) ?? pair.Features.Vectors;

    /// <summary>r_k = sum_t p(k | y_t) (x_t - y_t) / sum_t p(k | y_t).</summary>
    private sealed class MeanCorrections(MixtureSet gmm, Func<TrainingUtterance, FrameMatrix> select) : IEstimator<float[]>
    {
        /// <summary>A Gaussian with fewer frames than this takes the mean correction of all.</summary>
        private const double LeastFrames = 3;

        private readonly int _length = Moments.Length(gmm.Dimension);

        public void Accumulate(TrainingUtterance utterance, Statistics statistics)
        {
            FrameMatrix corrections = StereoData.Corrections(utterance);
            GmmPosteriors posteriors = new(gmm, select(utterance), MappingStage.LeastPosterior);
            double[] moments = new double[_length];
            for (int t = 0; t < corrections.Count; t++)
            {
                Moments.OfFrame(corrections[t], moments);
                foreach (var (k, weight) in posteriors[t])
                {
                    Moments.Add(statistics.Block(k, _length), moments, weight);
                }
            }
        }

        public float[] Update(Statistics statistics)
        {
            double[][] rows = [.. Enumerable.Range(0, gmm.GaussianCount).Select(k => statistics.Block(k, _length))];
            double[] all = Moments.Sum(rows);
            return [.. rows.SelectMany(row =>
                Enumerable.Range(0, gmm.Dimension).Select(i => (float)Moments.Mean(row[0] < LeastFrames ? all : row, i)))];
        }
    }
}
