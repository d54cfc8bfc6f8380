using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Pipeline;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.FeatureSpace.Artificial;

/// <summary>
/// Maximum-likelihood parameter generation (Tokuda et al. 2000): the statics x whose own statics and deltas, W x, are likeliest
/// under a sequence of Gaussians. Each feature has its own banded system, (W' diag(P) W) x = W' q.
/// </summary>
internal static class ParameterGeneration
{
    /// <summary>The trajectory through the clean Gaussians, weighted by the posteriors that the scorer gives, and P.</summary>
    public static (FrameMatrix Trajectory, FrameMatrix Precisions) Generate(
        Alignment alignment, IAcousticScorer scorer, MixtureSet clean, FrontEndOptions frontEnd)
    {
        FrameMatrix precisions = new(clean.Dimension, scorer.FramesReady), pulls = new(clean.Dimension, scorer.FramesReady);
        float[] posteriors = new float[clean.LargestSize];
        foreach (var (t, state, weight) in alignment.Occupations.Span)
        {
            for (int g = 0, count = scorer.Posteriors(t, state, posteriors); g < count; g++)
            {
                int gaussian = clean.First(state) + g;
                Add(weight * posteriors[g], clean.Mean(gaussian), clean.Variance(gaussian), precisions[t], pulls[t]);
            }
        }

        return (Solve(precisions, pulls, frontEnd), precisions);
    }

    /// <param name="precisions">P: for each frame, the sum of posterior / variance.</param>
    /// <param name="pulls">q: the sum of posterior * mean / variance.</param>
    /// <param name="frontEnd">Gives W.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static FrameMatrix Solve(FrameMatrix precisions, FrameMatrix pulls, FrontEndOptions frontEnd)
    {
        int frames = precisions.Count, statics = frontEnd.Statics;
        Window[][] streams = Windows(frames, frontEnd);
        FrameMatrix trajectory = new(statics, frames);
        for (int i = 0; i < statics; i++)
        {
            SymmetricMatrix system = new(frames, 2 * frontEnd.DeltaOrder * frontEnd.DeltaWindow);
            double[] x = new double[frames];
            for (int t = 0; t < frames; t++)
            {
                for (int stream = 0, feature = i; stream < streams.Length; stream++, feature += statics)
                {
                    var (first, weights) = streams[stream][t];
                    double precision = precisions[t][feature], pull = pulls[t][feature];
                    for (int a = 0; a < weights.Length; a++)
                    {
                        x[first + a] += weights[a] * pull;
                        for (int b = 0; b <= a; b++)
                        {
                            system[first + a, first + b] += weights[a] * precision * weights[b];
                        }
                    }
                }
            }

            // Every frame's statics have some precision, so the system is positive definite.
            system.Factor();
            system.Solve(x);
            for (int t = 0; t < frames; t++)
            {
                trajectory[t][i] = (float)x[t];
            }
        }

        return trajectory;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add(
        float weight, ReadOnlySpan<float> mean, ReadOnlySpan<float> variance, Span<float> precision, Span<float> pull)
    {
        const float Negligible = 1e-5f;
        for (int i = 0; i < mean.Length && weight > Negligible; i++)
        {
            float share = weight / variance[i];
            precision[i] += share;
            pull[i] += share * mean[i];
        }
    }

    /// <summary>
    /// The rows of W, by stream and frame. Each stream is the slope of the one before, whose end frames repeat.
    /// </summary>
    private static Window[][] Windows(int frames, FrontEndOptions frontEnd)
    {
        var streams = new Window[frontEnd.DeltaOrder + 1][];
        streams[0] = [.. Enumerable.Range(0, frames).Select(t => new Window(t, [1]))];
        for (int stream = 1, span = frontEnd.DeltaWindow; stream < streams.Length; stream++)
        {
            streams[stream] = new Window[frames];
            for (int t = 0, reach = stream * span; t < frames; t++)
            {
                int first = Math.Max(0, t - reach);
                double[] weights = new double[Math.Min(frames - 1, t + reach) - first + 1];
                for (int offset = -span; offset <= span; offset++)
                {
                    Window lower = streams[stream - 1][Math.Clamp(t + offset, 0, frames - 1)];
                    for (int a = 0; a < lower.Weights.Length; a++)
                    {
                        weights[lower.First + a - first] += DeltaStage.Weight(offset, span) * lower.Weights[a];
                    }
                }

                streams[stream][t] = new(first, weights);
            }
        }

        return streams;
    }

    /// <summary>A row of W: the weights on the statics of consecutive frames.</summary>
    private readonly record struct Window(int First, double[] Weights);
}
