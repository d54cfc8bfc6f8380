using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Mixtures;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Compensation.Tests.Noise;

/// <summary>
/// Random clean Gaussians and a noise of about their level, with the mismatch function written plainly in doubles.
/// </summary>
internal sealed class NoisyWorld
{
    public const int Statics = 13, Dimension = 39;

    public NoisyWorld(
        double phase = 0, int gaussians = 64, bool isSecondOrder = false, SpectrumKind spectrum = SpectrumKind.Power,
        float spread = 0)
    {
        (Phase, Geometry) = (phase, new(new() { Spectrum = spectrum }, phase, isSecondOrder) { Spread = spread });
        C = Matrix<double>.Build.DenseOfArray(Geometry.Transform.Forward);
        Inverse = C.PseudoInverse();
        float[] means = [.. Enumerable.Range(0, gaussians).SelectMany(_ => (float[])[.. Spectrum(2.5), .. Random.Normals(26)])];
        MixtureSet shape = Random.Mixtures(Dimension, [gaussians]);
        Clean = shape.With(means, [.. shape.Variances]);
        Noise = new(Spectrum(0.5), [.. Enumerable.Range(0, Dimension).Select(_ => 0.5f + Random.NextSingle())], Spectrum(0.3));
    }

    public Random Random { get; } = new(5);

    public double Phase { get; }

    public NoiseGeometry Geometry { get; }

    public Matrix<double> C { get; }

    public Matrix<double> Inverse { get; }

    public MixtureSet Clean { get; }

    public NoiseModel Noise { get; }

    public static Vector<double> Vector(ReadOnlySpan<float> values) =>
        Vector<double>.Build.DenseOfEnumerable(values[..Statics].ToArray().Select(value => (double)value));

    /// <summary>The statics of a random log spectrum.</summary>
    public float[] Spectrum(double deviation)
    {
        double level = deviation * Random.Normal();
        return [.. (C * Vector<double>.Build.Dense(C.ColumnCount, _ => level + deviation * Random.Normal()))
            .Select(value => (float)value)];
    }

    public Vector<double> Mix(Vector<double> speech, Vector<double> noise) =>
        speech + C * (Inverse * (noise - speech)).Map(u => Math.Log(1 + Math.Exp(u) + 2 * Phase * Math.Exp(u / 2)));

    public MixtureSet Compensate(NoiseModel noise, MixtureSet clean = null) =>
        new CleanModel(clean ?? Clean).AddNoise(noise, new(Geometry));

    /// <summary>
    /// So many frames from each Gaussian under a noise, credited to the Gaussians of <paramref name="believed"/>.
    /// </summary>
    public StatisticsBlock[] Hear(NoiseModel noise, int frames, MixtureSet believed = null)
    {
        MixtureSet noisy = Compensate(noise);
        SufficientStatistics seen = new(believed ?? Clean);
        double[] moments = new double[Moments.Length(Dimension)];
        for (int i = 0; i < noisy.GaussianCount * frames; i++)
        {
            int g = i / frames;
            Moments.OfFrame([.. Random.Normals(Dimension).Select(
                (z, d) => noisy.Mean(g)[d] + z * MathF.Sqrt(noisy.Variance(g)[d]))], moments);
            seen.Add(g, moments, 1);
        }

        return seen.Finish();
    }

    /// <summary>The largest difference between two sets of statics, in any log mel band.</summary>
    public double SpectralDistance(ReadOnlySpan<float> a, ReadOnlySpan<float> b) =>
        (Inverse * (Vector(a) - Vector(b))).AbsoluteMaximum();
}
