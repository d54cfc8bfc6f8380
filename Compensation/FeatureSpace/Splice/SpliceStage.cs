using System.Numerics.Tensors;
using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Splice;

/// <summary>A GMM of one environment's noisy frames, and a row r_k for each of its Gaussians: the mean of x - y there.</summary>
internal sealed record SpliceEnvironment(MixtureSet Gmm, float[] Corrections);

/// <summary>x = y + sum_k p(k | y - noise mean) r_k, in the environment that has lately explained the frames best.</summary>
internal sealed class SpliceStage(SpliceEnvironment[] environments, NoiseNormalizer? normalizer, double memory)
    : MappingStage(environments[0].Gmm.Dimension)
{
    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel)
    {
        FrameFilter? normalize = normalizer?.Start(input, mel);
        FrameMatrix normalized = normalize is null ? input : new(Width);
        GmmPosteriors[] posteriors =
            Array.ConvertAll(environments, each => new GmmPosteriors(each.Gmm, normalized, LeastPosterior));
        double[] scores = new double[environments.Length];
        return (first, count, output) =>
        {
            input.Rows(first, count).CopyTo(output);
            if (normalize is not null)
            {
                normalized.Forget(first);
                normalize(first, count, normalized.Append(count));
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
