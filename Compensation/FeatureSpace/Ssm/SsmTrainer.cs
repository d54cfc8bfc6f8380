using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.FeatureSpace.Ssm;

/// <summary>
/// Trains the joint GMM by EM, from the posteriors of a diagonal GMM of the noisy frames. The last pass is over all the pairs,
/// and the others over a sample that suits the mixture's size.
/// </summary>
internal static class SsmTrainer
{
    /// <summary>Added to each variance, as a share of that feature's own. Pairs with x = y would leave it at zero.</summary>
    private const double VarianceFloor = 1e-3;

    private const int FramesPerMember = 10;

    // The sample has so many times the frames that the components need at least, and is never under an hour.
    private const int SampleMargin = 10, LeastSample = 360_000;

    public static JointGmm Train(StereoData data, JointLayout layout, int components, int passes)
    {
        int framesEach = Math.Max(GmmTrainer.LeastFramesPerComponent, FramesPerMember * layout.BlockSize);
        MixtureSet start = GmmTrainer.Train(data.Pairs, StereoData.Noisy, data.Afford(components, "components", framesEach));
        long needed = (long)start.GaussianCount * framesEach;
        float[] floors = Moments.Floors(data.NoisyMoments, VarianceFloor);
        TrainingSet sample = data.Pairs.Sample(Math.Max(LeastSample, (int)Math.Min(SampleMargin * needed, int.MaxValue)));
        JointGmm gmm = Step(0, (noisy, _) => new(start, noisy, MappingStage.LeastPosterior)).Gmm;
        for (int pass = 1; pass <= passes; pass++)
        {
            JointDensity density = new(gmm, isMarginal: false);
            (gmm, double likelihood) = Step(pass, (_, joint) => density.Posteriors(joint, MappingStage.LeastPosterior));
            data.Pairs.Logger.LogDebug("ssm pass {Pass}: log-likelihood {Likelihood:F3} a frame", pass, likelihood);
        }

        return gmm;

        (JointGmm Gmm, double) Step(int pass, Func<FrameMatrix, FrameMatrix, GmmPosteriors> explain) =>
            (pass < passes ? sample : data.Pairs).Estimate(new JointStep(layout, floors, explain), "Fitting the joint mixture");
    }
}

/// <summary>One step of EM. It also gives the mean log-likelihood of a frame under the mixture that it started from.</summary>
/// <param name="layout">The joint vector.</param>
/// <param name="floors">What to add to the variances of each feature.</param>
/// <param name="explain">The E step, given an utterance's noisy frames and its joint vectors.</param>
internal sealed class JointStep(JointLayout layout, float[] floors, Func<FrameMatrix, FrameMatrix, GmmPosteriors> explain)
    : IEstimator<(JointGmm Gmm, double LogLikelihood)>
{
    private const long LikelihoodKey = -1;

    /// <summary>A component with less than this share of the frames that one has on average is dropped.</summary>
    private const double StarvedShare = 0.02;

    private readonly Scatter _scatter = layout.Scatter;

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        FrameMatrix noisy = StereoData.Noisy(utterance), joint = new(layout.Width);
        layout.Stack(noisy, StereoData.Corrections(utterance), 0, noisy.Count, joint);
        GmmPosteriors posteriors = explain(noisy, joint);
        double[] row = new double[_scatter.Length], likelihood = statistics.Block(LikelihoodKey, 1);
        for (int t = 0; t < joint.Count; t++)
        {
            _scatter.OfFrame(joint[t], row);
            likelihood[0] += posteriors.LogLikelihood(t);
            foreach (var (k, weight) in posteriors[t])
            {
                Moments.Add(statistics.Block(k, row.Length), row, weight);
            }
        }
    }

    public (JointGmm Gmm, double LogLikelihood) Update(Statistics statistics)
    {
        double[][] rows =
            [.. statistics.Keys.Where(key => key != LikelihoodKey).Select(k => statistics.Block(k, _scatter.Length))];
        double frames = rows.Sum(row => row[0]);
        JointGaussian[] components =
            [.. rows.Where(row => row[0] >= StarvedShare * frames / rows.Length).Select(row => Fit(row, frames))];
        return (new(layout, components), statistics.Block(LikelihoodKey, 1)[0] / frames);
    }

    private JointGaussian Fit(double[] row, double frames)
    {
        // Correlations shrink as if a few more frames had shown none. A component with little data then acts as in SPLICE.
        double trust = row[0] / (row[0] + layout.BlockSize);
        float[] mean = new float[layout.Width], covariance = new float[_scatter.Products];
        for (int block = 0; block < layout.Blocks; block++)
        {
            for (int i = 0; i < layout.BlockSize; i++)
            {
                mean[block * layout.BlockSize + i] = (float)_scatter.Mean(row, block, i);
                for (int j = 0; j <= i; j++)
                {
                    double value = _scatter.Covariance(row, block, i, j);
                    covariance[_scatter.IndexOf(block, i, j)] =
                        (float)(j < i ? trust * value : Math.Max(value, 0) + floors[layout.FeatureOf(block, i)]);
                }
            }
        }

        return new((float)(row[0] / frames), mean, covariance);
    }
}
