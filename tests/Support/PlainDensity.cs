using AsrEngine.Data.Models;
using MathNet.Numerics.Distributions;

namespace AsrEngine.Tests.Support;

/// <summary>Gaussian densities by Math.NET, as an oracle.</summary>
internal static class PlainDensity
{
    /// <summary>The density times the Gaussian's weight.</summary>
    public static double OfGaussian(MixtureSet mixtures, int gaussian, ReadOnlySpan<float> frame) =>
        frame.ToArray()
            .Select((x, i) => Normal.PDF(mixtures.Mean(gaussian)[i], Math.Sqrt(mixtures.Variance(gaussian)[i]), x))
            .Aggregate((double)mixtures.Weights[gaussian], (product, density) => product * density);

    public static double OfMixture(MixtureSet mixtures, int mixture, float[] frame) =>
        Enumerable.Range(mixtures.First(mixture), mixtures.SizeOf(mixture)).Sum(g => OfGaussian(mixtures, g, frame));
}
