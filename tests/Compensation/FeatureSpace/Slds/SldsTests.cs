using AsrEngine.Compensation.FeatureSpace.Slds;
using AsrEngine.Compensation.FeatureSpace.Splice;
using AsrEngine.Compensation.FeatureSpace.Ssm;
using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Compensation.Tests.FeatureSpace.Slds;

public sealed class SldsTests : IDisposable
{
    private readonly FeatureCorpus _corpus = new();
    private readonly Random _random = new(1);

    public void Dispose() => _corpus.Dispose();

    [Fact]
    public void With_no_part_for_the_state_it_is_ssm_and_with_no_slopes_either_it_is_splice()
    {
        // The Gaussians overlap so much that no posterior is small enough to be cut.
        MixtureSet gmm = _random.Mixtures(2, [3], spread: 0.3);
        FrameMatrix y = _random.Frames(40, 2, deviation: 0.5);
        FrameMatrix slopes = _random.Frames(3, 2, deviation: 0.4), biases = _random.Frames(3, 2);
        FrameMatrix Slds(int slope) => new SldsStage(new(
            gmm,
            States: 1,
            [.. Enumerable.Range(0, 3).Select(_ => _random.Frames(1, 4, deviation: 0.3))],
            [.. Enumerable.Range(0, 3).Select(k => new FrameMatrix(4, 2).Like((i, j) =>
                j == 1 + i ? slope * slopes[k][i] : j == 3 ? biases[k][i] - slope * slopes[k][i] * gmm.Mean(k)[i] : 0))])).Map(y);
        JointGmm joint = new(new(2, 0, false), [.. Enumerable.Range(0, 3).Select(k => new JointGaussian(
            gmm.Weights[k],
            [.. Enumerable.Range(0, 2).SelectMany(i => new[] { gmm.Mean(k)[i], biases[k][i] })],
            [.. gmm.Variance(k).ToArray().SelectMany((variance, i) => new[] { variance, slopes[k][i] * variance, 10 })]))]);

        ToyStereo.AssertClose(new SsmStage(joint, SsmEstimator.Mmse, 1).Map(y), Slds(slope: 1), 1e-4);
        ToyStereo.AssertClose(new SpliceStage([new(gmm, biases.Values.ToArray())], null, 1).Map(y), Slds(slope: 0), 1e-4);
    }

    [Fact]
    public void One_system_recovers_a_filter_over_three_past_frames()
    {
        FrameMatrix Filter(FrameMatrix y) => y.Like((t, i) =>
            t < 3 ? y[t][i] : 0.8 * y[t][i] + 0.5 * y[t - 1][1 - i] - 0.3 * y[t - 2][i] + 0.2 * y[t - 3][0] + 1);
        FrameMatrix seen = _random.Frames(20_000, 2), unseen = _random.Frames(100, 2);

        FittedSystem fitted = new SldsTrainer(_corpus.Stereo([(Filter(seen), seen)]), statics: 2, history: 3).Train(1, passes: 0);

        FrameMatrix mapped = new SldsStage(fitted.System).Map(unseen);
        ToyStereo.AssertClose(new(2, Filter(unseen).Rows(3, 97).ToArray()), new(2, mapped.Rows(3, 97).ToArray()), 0.01);
    }

    [Fact]
    public void Training_the_transitions_finds_a_memory_longer_than_the_register()
    {
        StereoData data = _corpus.Stereo([Leaky(0.8, 3000)]);
        var (x, y) = Leaky(0.8, 500);
        double Error(int passes) =>
            ToyStereo.SquaredError(x, new SldsStage(new SldsTrainer(data, 2, 1).Train(1, passes).System).Map(y));

        Assert.True(Error(passes: 12) < 0.1 * Error(passes: 0));
    }

    [Fact]
    public void Every_system_stays_a_contraction_even_when_the_data_wants_an_integrator()
    {
        SwitchingSystem system = new SldsTrainer(_corpus.Stereo([Leaky(1, 3000)]), 2, 2).Train(3, passes: 10).System;

        double[] gains = Array.ConvertAll(system.Transitions, a => Matrix<double>.Build.Dense(4, 4, (i, j) => a[i][j]).L2Norm());

        Assert.Equal(SldsTrainer.LargestGain, gains.Max(), 1e-5);
    }

    [Fact]
    public void The_gradient_through_time_equals_finite_differences()
    {
        var (x, y) = Leaky(0.5, 30);
        FrameMatrix[] Matrices() => [_random.Frames(2, 5, deviation: 0.4), _random.Frames(2, 5, deviation: 0.4)];
        SwitchingSystem system = new(_random.Mixtures(2, [2]), 2, Matrices(), Matrices());
        double[] errors = [0.5, 2];

        Descent descent = _corpus.Stereo([(x, y)]).Pairs.Estimate(new TransitionGradient(new(system, [], errors)));

        foreach (var (k, n) in Enumerable.Range(0, 20).Select(index => (index / 10, index % 10)))
        {
            Assert.Equal((Cost(k, n, -1e-4) - Cost(k, n, 1e-4)) / 2e-4, descent.Slopes[k][n], 1e-3);
        }

        double Cost(int changed, int entry, double change)
        {
            Matrix<double> Dense(FrameMatrix matrix, double added) =>
                Matrix<double>.Build.Dense(2, 5, (i, j) => matrix[i][j] + (5 * i + j == entry ? added : 0));
            Vector<double> state = Vector<double>.Build.Dense(2);
            double cost = 0;
            for (int t = 0; t < y.Count; t++)
            {
                Vector<double> u = Vector<double>.Build.DenseOfArray([.. state, y[t][0], y[t][1], 1]);
                state.Clear();
                foreach (var (k, weight) in system.Posteriors(y)[t])
                {
                    state += weight * (Dense(system.Transitions[k], k == changed ? change : 0) * u);
                    Vector<double> output = Dense(system.Outputs[k], 0) * u;
                    cost += weight * output.Select((d, i) => Math.Pow(x[t][i] - y[t][i] - d, 2) / errors[i]).Sum() / 2;
                }
            }

            return cost;
        }
    }

    // The clean side adds a leaky sum of all the earlier noisy frames.
    private (FrameMatrix Clean, FrameMatrix Noisy) Leaky(double memory, int frames)
    {
        FrameMatrix y = _random.Frames(frames, 2);
        double[] sums = new double[2];
        return (y.Like((t, i) => y[t][i] + (sums[i] = t == 0 ? 0 : memory * sums[i] + y[t - 1][i]) + 0.1 * _random.Normal()), y);
    }
}
