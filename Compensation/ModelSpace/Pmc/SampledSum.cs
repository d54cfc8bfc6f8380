using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using AsrEngine.Compensation.Noise;
using AsrEngine.Decoding.Passes;
using MathNet.Numerics.Distributions;
using static AsrEngine.Compensation.Noise.GaussianLanes;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.ModelSpace.Pmc;

/// <summary>
/// Data-driven combination: draws pairs of speech and noise, mixes each pair, and takes the moments of the results.
/// A pair's deltas pass through that pair's own dy/dx. Every Gaussian and utterance uses the same seeded draws.
/// </summary>
/// <remarks>Immutable.</remarks>
internal sealed class SampledSum(NoiseGeometry geometry, GaussianLanes[] blocks, int samples)
{
    private readonly float[][] _speechDraws = Draw(geometry.Dimension, samples, seed: 1);
    private readonly float[][] _noiseDraws = Draw(geometry.Dimension, samples, seed: 2);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public GaussianLanes Combine(int block, NoiseModel noise, TaylorExpansion expansion)
    {
        (GaussianLanes clean, GaussianLanes noisy, int size) = (blocks[block], expansion.Noisy, geometry.Statics);
        Lane[] deviations = Array.ConvertAll(clean.Variance.ToArray(), Vector512.Sqrt);
        float[] noiseDeviations = Array.ConvertAll(noise.Variance, MathF.Sqrt);
        Span<Lane> speech = stackalloc Lane[size], gaps = stackalloc Lane[size];
        Span<Lane> bands = stackalloc Lane[geometry.Bands], shares = stackalloc Lane[geometry.Bands];
        noisy.Mean.Clear();
        noisy.Variance.Clear();
        for (int sample = 0; sample < _speechDraws.Length; sample++)
        {
            for (int first = 0; first < geometry.Dimension; first += size)
            {
                for (int i = 0, d = first; i < size; i++, d++)
                {
                    float drawn =
                        noiseDeviations[d] * _noiseDraws[sample][d] + (first == 0 ? noise.Mean[i] - noise.Channel[i] : 0);
                    speech[i] = clean.Mean[d] + deviations[d] * _speechDraws[sample][d];
                    gaps[i] = Vector512.Create(drawn) - speech[i];
                }

                Mix(gaps, bands, shares, isStatic: first == 0);

                // Welford's update, since floats cannot hold a sum of squares beside a large mean.
                for (int i = 0, d = first; i < size; i++, d++)
                {
                    Lane mixed = speech[i] + gaps[i], surprise = mixed - noisy.Mean[d];
                    noisy.Mean[d] += surprise * (1f / (sample + 1));
                    noisy.Variance[d] += surprise * (mixed - noisy.Mean[d]);
                }
            }
        }

        for (int d = 0; d < geometry.Dimension; d++)
        {
            noisy.Mean[d] += Vector512.Create(d < size ? noise.Channel[d] : 0);
            noisy.Variance[d] =
                Vector512.MaxNative(noisy.Variance[d] / _speechDraws.Length, Vector512.Create(NoiseModel.LeastVariance));
        }

        return noisy;
    }

    /// <summary>Normal draws in opposite pairs, scaled so that every dimension has exactly mean 0 and variance 1.</summary>
    private static float[][] Draw(int width, int count, int seed)
    {
        Random random = new(seed);
        double[][] half =
            [.. Enumerable.Range(0, (count + 1) / 2).Select(_ => Normal.Samples(random, 0, 1).Take(width).ToArray())];
        double[] deviations = [.. Enumerable.Range(0, width).Select(d => Math.Sqrt(half.Average(draw => draw[d] * draw[d])))];
        return [.. half.SelectMany(draw => new[] { Scaled(draw, 1), Scaled(draw, -1) })];

        float[] Scaled(double[] draw, int sign) =>
            [.. draw.Zip(deviations, (value, deviation) => (float)(sign * value / deviation))];
    }

    /// <summary>Turns n - x into y - x. The statics set the noise's share of each band, and the deltas use it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Mix(Span<Lane> gaps, Span<Lane> bands, Span<Lane> shares, bool isStatic)
    {
        geometry.ToBands.MapColumns(Floats(gaps), Floats(bands));
        for (int band = 0; band < bands.Length; band++)
        {
            if (isStatic)
            {
                (bands[band], shares[band], _) = geometry.Mismatch.At(bands[band]);
            }
            else
            {
                bands[band] *= shares[band];
            }
        }

        geometry.ToStatics.MapColumns(Floats(bands), Floats(gaps));
    }
}
