using System.Numerics.Tensors;
using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Splice;

/// <summary>A GMM of one environment's noisy frames, and a row r_k for each of its Gaussians: the mean of x - y there.</summary>
internal sealed record SpliceEnvironment(MixtureSet Gmm, float[] Corrections);

/// <summary>x = y + sum_k p(k | y - noise mean) r_k, in the environment that has lately explained the frames best.</summary>
internal sealed class SpliceStage(SpliceEnvironment[] environments, NoiseMean? noiseMean, double memory)
    : MappingStage(environments[0].Gmm.Dimension)
{
    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel)
    {
        FrameFilter? noise = noiseMean?.Start(input, mel);
        FrameMatrix normalized = noise is null ? input : new(Width);
        GmmPosteriors[] posteriors =
            Array.ConvertAll(environments, each => new GmmPosteriors(each.Gmm, normalized, LeastPosterior));
        double[] scores = new double[environments.Length];
        return (first, count, output) =>
        {
            input.Rows(first, count).CopyTo(output);
            if (noise is not null)
            {
                normalized.Forget(first);
                Span<float> rows = normalized.Append(count);
                noise(first, count, rows);
                TensorPrimitives.Subtract(input.Rows(first, count), rows, rows);
            }

            for (int t = first; t < first + count; t++)
            {
                int best = 0;
                for (int e = 0; e < scores.Length; e++)
                {
                    scores[e] = memory * scores[e] + posteriors[e].LogLikelihood(t);
                    best = scores[e] > scores[best] ? e : best;
                }

                Span<float> frame = output.Slice((t - first) * Width, Width);
                foreach (var (k, weight) in posteriors[best][t])
                {
                    TensorPrimitives.MultiplyAdd(environments[best].Corrections.AsSpan(k * Width, Width), weight, frame, frame);
                }
            }
        };
    }
}
