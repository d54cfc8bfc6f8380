using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Compensation.ModelSpace.Transforms;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Compensation.Tests.ModelSpace.Transforms;

public sealed class TransformSolverTests
{
    private const int Gaussians = 12;

    [Theory]
    [InlineData(3, 3)]
    [InlineData(31, 31)]
    [InlineData(39, 39)]
    [InlineData(39, 13)]
    [InlineData(4, 1)]
    public void The_statistics_are_the_sums_of_their_definition(int width, int blockSize)
    {
        Random random = new(width);
        MixtureSet model = random.Mixtures(width, [2]);
        FrameMatrix frames = random.Frames(150, width);
        float[] shares = [.. Enumerable.Range(0, frames.Count).Select(t => t % 5 * 0.25f)];
        FrameTargets targets = new(width);
        var terms =
            Enumerable.Range(0, 2 * frames.Count).Select(n => (T: n / 2, G: n % 2, Posterior: random.NextSingle())).ToList();
        terms.ForEach(term => targets.Add(term.T, term.Posterior, model, term.G));
        TransformStatistics statistics = new(width, blockSize);

        statistics.Add(frames, targets, shares);

        double E(int t, int j) => j < width ? frames[t][j] : 1;
        Assert.Equal(terms.Sum(term => term.Posterior * shares[term.T]), statistics.Frames, 1e-3);
        for (int trial = 0; trial < 200; trial++)
        {
            int i = random.Next(width);
            int[] seen = [.. Enumerable.Range(i - i % blockSize, blockSize), width];
            int j = seen[random.Next(seen.Length)], k = seen[random.Next(seen.Length)];
            double Sum(Func<int, int, double> f) =>
                terms.Sum(term => term.Posterior * shares[term.T] * f(term.T, term.G) / model.Variance(term.G)[i]);
            Assert.Equal(Sum((t, _) => E(t, j) * E(t, k)), statistics.Quadratic(i, j, k), 1e-3);
            Assert.Equal(Sum((t, g) => E(t, j) * model.Mean(g)[i]), statistics.Linear(i, j), 1e-3);
        }
    }

    [Theory]
    [InlineData(4)]
    [InlineData(2)]
    [InlineData(1)]
    public void No_row_update_lowers_the_likelihood_and_the_end_is_a_maximum(int blockSize)
    {
        Warped data = new(seed: 1, frames: 400);
        TransformSolver solver = TransformSolver.Start(data.Statistics, blockSize);

        double before = data.LogLikelihood(solver.Transform);
        for (int step = 0; step < 60; step++)
        {
            solver.Improve(step % 4);
            double after = data.LogLikelihood(solver.Transform);
            Assert.True(after > before - 1e-6, $"step {step}: {before} to {after}");
            before = after;
        }

        AffineTransform best = solver.Transform;
        Assert.Equal(Math.Log(Math.Abs(Matrix<double>.Build.DenseOfArray(best.Matrix).Determinant())), best.LogDeterminant, 1e-8);
        for (int n = 0; n < 32; n++)
        {
            (int i, int j, double[,] moved) = (n / 8, n / 2 % 4, (double[,])best.Matrix.Clone());
            moved[i, j] += n % 2 == 0 ? 0.01 : -0.01;
            bool isFree = i / blockSize == j / blockSize;
            Assert.True(isFree ? data.LogLikelihood(new(moved, best.Offset, 0)) < before : best.Matrix[i, j] == 0);
        }
    }

    [Fact]
    public void Samples_warped_by_a_known_map_recover_its_inverse()
    {
        Warped data = new(seed: 2, frames: 20_000);

        AffineTransform found = new TransformRule(TransformForm.Full, 2, 25).Solve(data.Statistics);

        Matrix<double> inverse = data.Warp.Inverse();
        Assert.InRange((Matrix<double>.Build.DenseOfArray(found.Matrix) - inverse).Enumerate().Max(Math.Abs), 0, 0.02);
        Assert.InRange((inverse * data.Shift).Select((value, i) => Math.Abs(value + found.Offset[i])).Max(), 0, 0.04);
    }

    [Theory]
    [InlineData(125, 16)]
    [InlineData(124, 8)]
    [InlineData(74, 4)]
    [InlineData(49, 0)]
    public void Fewer_frames_get_a_simpler_form(int frames, int freeElements)
    {
        AffineTransform? found =
            new TransformRule(TransformForm.Full, 2, 25).SolveOrBackOff(new Warped(seed: 3, frames).Statistics);

        Assert.Equal(freeElements, found?.Matrix.Cast<double>().Count(value => value != 0) ?? 0);
    }

    [Fact]
    public void A_strong_prior_makes_a_full_transform_diagonal()
    {
        TransformStatistics statistics = new Warped(seed: 5, frames: 400).Statistics;

        AffineTransform held = new TransformRule(TransformForm.Full, 2, 25, PriorFrames: 1e9).Solve(statistics);

        double[] diagonal = [.. new TransformRule(TransformForm.Diagonal, 2, 25).Solve(statistics).Matrix.Cast<double>()];
        Assert.All(held.Matrix.Cast<double>(), (value, i) => Assert.Equal(diagonal[i], value, 1e-4));
    }

    [Fact]
    public void A_feature_that_copies_one_in_another_block_rules_out_only_the_full_form()
    {
        Warped data = new(seed: 4, frames: 1000, copiesFirstFeature: true);

        AffineTransform found = new TransformRule(TransformForm.Full, 2, 25).SolveOrBackOff(data.Statistics);

        Assert.Equal(8, found.Matrix.Cast<double>().Count(value => value != 0));
    }

    /// <summary>Frames of known Gaussians through a known affine map.</summary>
    private sealed class Warped
    {
        private readonly MixtureSet _model;
        private readonly FrameMatrix _frames = new(4);

        public Warped(int seed, int frames, bool copiesFirstFeature = false)
        {
            Random random = new(seed);
            _model = random.Mixtures(4, [.. Enumerable.Repeat(1, Gaussians)], spread: 2);
            Warp = Matrix<double>.Build.Dense(4, 4, (i, j) => (i == j ? 1.2 : 0) + 0.25 * random.Normal());
            Shift = Vector<double>.Build.Dense(4, _ => random.Normal());
            FrameTargets targets = new(4);
            for (int t = 0; t < frames; t++)
            {
                Vector<double> y = Warp * Column(random.Sample(_model, t % Gaussians, 1)[0].ToArray()) + Shift;
                y[3] = copiesFirstFeature ? y[0] : y[3];
                y.ToSingle().ToArray().CopyTo(_frames.Append());
                targets.Add(t, 1, _model, t % Gaussians);
            }

            Statistics.Add(_frames, targets);
        }

        public Matrix<double> Warp { get; }

        public Vector<double> Shift { get; }

        public TransformStatistics Statistics { get; } = new(4, 4);

        /// <summary>For each frame, from the densities themselves.</summary>
        public double LogLikelihood(AffineTransform transform)
        {
            Matrix<double> a = Matrix<double>.Build.DenseOfArray(transform.Matrix);
            return Math.Log(Math.Abs(a.Determinant()))
                + Enumerable.Range(0, _frames.Count).Average(t => Math.Log(PlainDensity.OfGaussian(
                    _model, t % Gaussians, (a * Column(_frames[t].ToArray()) + Column(transform.Offset)).ToSingle().ToArray())));
        }

        private static Vector<double> Column(float[] values) => Vector<float>.Build.Dense(values).ToDouble();
    }
}
