using AsrEngine.Compensation.FeatureSpace.Splice;
using AsrEngine.Compensation.FeatureSpace.Ssm;
using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Compensation.Tests.FeatureSpace.Ssm;

public sealed class SsmTests : IDisposable
{
    private readonly FeatureCorpus _corpus = new();
    private readonly Random _random = new(1);

    public void Dispose() => _corpus.Dispose();

    [Theory]
    [InlineData(false, 0)]
    [InlineData(false, 1)]
    [InlineData(true, 0)]
    [InlineData(true, 1)]
    public void With_one_component_every_estimator_is_least_squares_regression(bool isFull, int window)
    {
        // x0 depends on y1 but x1 not on y0, and on the last frame but not the next, so Sxy is far from symmetric.
        FrameMatrix white = _random.Frames(6000, 2);
        FrameMatrix y = white.Like((t, i) => white[t][i] * (1 + i) + 0.4 * white.Clamped(t - 1)[0] + 3);
        FrameMatrix x =
            y.Like((t, i) => 0.5 * y[t][i] + (i == 0 ? y[t][1] : 0) - 0.7 * y.Clamped(t - 1)[i] + 0.3 * _random.Normal());
        Vector<double>[] regressions = [.. Enumerable.Range(0, 2).Select(i =>
        {
            Matrix<double> inputs = Matrix<double>.Build.DenseOfRows(Enumerable.Range(0, y.Count).Select(t =>
                Enumerable.Range(t - window, 2 * window + 1)
                    .SelectMany(s => y.Clamped(s).ToArray().Where((_, j) => isFull || j == i))
                    .Select(value => (double)value).Append(1)));
            return inputs * inputs.QR().Solve(Vector<double>.Build.Dense(y.Count, t => x[t][i]));
        })];

        JointGmm gmm = SsmTrainer.Train(_corpus.Stereo([(x, y)]), new(2, window, isFull), components: 1, passes: 1);

        // The variance floor and the shrinking of correlations leave a few parts in a thousand of corrections of up to 10.
        Assert.All(Enum.GetValues<SsmEstimator>(), estimator =>
            ToyStereo.AssertClose(x.Like((t, i) => regressions[i][t]), new SsmStage(gmm, estimator, 1).Map(y), 0.04));
    }

    [Fact]
    public void A_corpus_that_is_sampled_still_has_every_pair_in_the_last_pass()
    {
        // The correction of the nth pair is n squared, so any part of the pairs has another mean.
        FrameMatrix y = _random.Frames(60_000, 1);
        StereoData data = _corpus.Stereo([.. Enumerable.Range(0, 10).Select(n => (y.Like((t, _) => y[t][0] + n * n), y))]);

        JointGmm gmm = SsmTrainer.Train(data, new(1, 0, IsFull: false), components: 1, passes: 2);

        Assert.Equal(28.5, gmm.Components.Single().Mean[1], 1e-3);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_kernel_gives_the_textbook_density(bool isFull)
    {
        var (x, y) = Masked(1500);
        JointGmm gmm = SsmTrainer.Train(_corpus.Stereo([(x, y)]), new(2, 0, isFull), components: 4, passes: 1);
        FrameMatrix joint = new(gmm.Layout.Width);
        gmm.Layout.Stack(y, x.Like((t, i) => x[t][i] - y[t][i]), 0, 40, joint);

        var posteriors = new JointDensity(gmm, isMarginal: false).Posteriors(joint, 1e-4f);

        Assert.All(Enumerable.Range(0, 40), t =>
            Assert.Equal(new PlainJointGmm(gmm).LogDensity(x, y, t), posteriors.LogLikelihood(t), 1e-3));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Mmse_is_the_mean_of_the_density_by_numerical_integration(bool isFull)
    {
        var (x, y) = Masked(1500);
        JointGmm gmm = SsmTrainer.Train(_corpus.Stereo([(x, y)]), new(2, 0, isFull), components: 3, passes: 1);
        float[] frame = [0.9f, 1.4f];
        double[] axis = [.. Enumerable.Range(0, 70).Select(n => -8 + 0.2 * n)];
        var grid = (from a in axis from b in axis select (a, b, Mass: Math.Exp(new PlainJointGmm(gmm).LogDensity([a, b], frame))))
            .ToArray();

        FrameMatrix mapped = new SsmStage(gmm, SsmEstimator.Mmse, 1).Map(new(2, frame));

        Assert.Equal(grid.Sum(point => point.a * point.Mass) / grid.Sum(point => point.Mass), mapped[0][0], 5e-3);
        Assert.Equal(grid.Sum(point => point.b * point.Mass) / grid.Sum(point => point.Mass), mapped[0][1], 5e-3);
    }

    [Theory]
    [InlineData(false, true)]
    [InlineData(true, true)]
    [InlineData(false, false)]
    [InlineData(true, false)]
    public void Map_steps_climb_the_density_to_where_its_gradient_vanishes(bool isFull, bool prunes)
    {
        var (x, all) = Masked(1500);
        JointGmm gmm = SsmTrainer.Train(_corpus.Stereo([(x, all)]), new(2, 0, isFull), components: 4, passes: 2);
        PlainJointGmm plain = new(gmm);
        FrameMatrix y = new(2, all.Rows(0, 20).ToArray());

        FrameMatrix[] climb =
            [y, .. new[] { 1, 2, 3, 500 }.Select(steps => new SsmStage(gmm, SsmEstimator.Map, steps, prunes).Map(y))];

        // Pruning leaves out components with a posterior under a thousandth, which the plain density keeps.
        for (int t = 0; t < y.Count; t++)
        {
            double[] heights = Array.ConvertAll(climb, frames => plain.LogDensity(frames, y, t));
            Assert.All(heights.Zip(heights[1..]), step => Assert.True(step.Second >= step.First - 1e-3));
            for (int feature = 0; feature < 2; feature++)
            {
                double At(double change) =>
                    plain.LogDensity(y.Like((s, i) => climb[^1][s][i] + (i == feature ? change : 0)), y, t);
                Assert.Equal(0, (At(1e-3) - At(-1e-3)) / 2e-3, 0.03);
            }
        }
    }

    [Fact]
    public void Unpruned_a_narrow_component_that_y_makes_unlikely_holds_the_frame_in_place()
    {
        // At y = 0 the second has a posterior of e^-12.5, but the first is 6 deviations from d = 0.
        JointGmm gmm = new(new(1, 0, false), [new(0.5f, [0, 6], [1, 0, 1]), new(0.5f, [5, 0], [1, 0, 0.01f])]);
        double first = Math.Exp(-18), second = Math.Exp(-12.5) / 0.1;
        float Step(bool prunes) => new SsmStage(gmm, SsmEstimator.Map, 1, prunes).Map(new(1, 1))[0][0];

        Assert.Equal(6 * first / (first + second / 0.01), Step(prunes: false), 1e-7);
        Assert.Equal(6, Step(prunes: true), 1e-5);
    }

    [Fact]
    public void Passes_of_EM_raise_the_likelihood()
    {
        var (x, y) = Masked(1500);
        StereoData data = _corpus.Stereo([(x, y)]);

        double[] likelihoods = [.. new[] { 0, 1, 3 }
            .Select(passes => new PlainJointGmm(SsmTrainer.Train(data, new(2, 0, false), components: 4, passes)))
            .Select(plain => Enumerable.Range(0, y.Count).Sum(t => plain.LogDensity(x, y, t)))];

        Assert.All(likelihoods.Zip(likelihoods[1..]), step => Assert.True(step.Second > step.First));
    }

    [Fact]
    public void Where_Sxy_is_Syy_it_is_splice()
    {
        MixtureSet noisy = _random.Mixtures(3, [5]);
        FrameMatrix corrections = _random.Frames(5, 3), y = _random.Frames(50, 3);
        JointGmm gmm = new(new(3, 0, false), [.. Enumerable.Range(0, 5).Select(k => new JointGaussian(
            noisy.Weights[k],
            [.. Enumerable.Range(0, 3).SelectMany(i => new[] { noisy.Mean(k)[i], corrections[k][i] })],
            [.. noisy.Variance(k).ToArray().SelectMany(variance => new[] { variance, 0, 1 })]))]);

        ToyStereo.AssertClose(
            new SpliceStage([new(noisy, corrections.Values.ToArray())], null, 1).Map(y),
            new SsmStage(gmm, SsmEstimator.Mmse, 1).Map(y),
            1e-4);
    }

    // Noise masks what is quiet, and the first feature leaks into the second.
    private (FrameMatrix Clean, FrameMatrix Noisy) Masked(int frames)
    {
        FrameMatrix x = _random.Frames(frames, 2, deviation: 1.5);
        return (x, x.Like((t, i) =>
            Math.Log(Math.Exp(x[t][i] + 0.4 * i * x[t][0]) + Math.Exp(0.5 * _random.Normal())) + 0.3 * _random.Normal()));
    }
}
