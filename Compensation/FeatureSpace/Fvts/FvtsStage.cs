using System.Numerics.Tensors;
using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Fvts;

/// <summary>
/// Adds an utterance's noise and channel to a clean GMM, and estimates the clean frames under it.
/// Order 0 is x = sum_k p(k | y) (mu_x + y - mu_y). Order 1 is x = sum_k p(k | y) (mu_x + diag(v_x) G' ((y - mu_y) / v_y)).
/// </summary>
internal sealed class FvtsStage(MixtureSet clean, NoiseGeometry geometry, int order) : MappingStage(clean.Dimension)
{
    private readonly CleanModel _model = new(clean);
    private readonly GmmStart _conditions = new(clean, geometry);

    public override int LookAhead => WholeUtterance;

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel) =>
        (_, _, output) => Restore(input, _conditions.Estimate([input], ChannelPrior.Usual(geometry)).Utterances[0], output);

    public void Restore(FrameMatrix frames, NoiseModel noise, Span<float> output)
    {
        TaylorExpansion expansion = new(geometry);
        MixtureSet noisy = _model.AddNoise(noise, expansion);
        float[][] jacobians = order == 0 ? [] : [.. _model.Blocks.SelectMany(block => NoiseJacobians(expansion, block, noise))];
        GmmPosteriors posteriors = new(noisy, frames, LeastPosterior);
        float[] error = new float[Width], estimate = new float[Width];
        output.Clear();
        for (int t = 0; t < frames.Count; t++)
        {
            Span<float> frame = output.Slice(t * Width, Width);
            foreach (var (k, weight) in posteriors[t])
            {
                TensorPrimitives.Subtract(frames[t], noisy.Mean(k), error);
                if (order == 1)
                {
                    TensorPrimitives.Divide(error, noisy.Variance(k), error);
                    SendBack(jacobians[k], error, estimate);
                    TensorPrimitives.Multiply(estimate, clean.Variance(k), error);
                }

                TensorPrimitives.Add(clean.Mean(k), error, estimate);
                TensorPrimitives.MultiplyAdd(estimate, weight, frame, frame);
            }
        }
    }

    /// <summary>F for each Gaussian of a block.</summary>
    private static float[][] NoiseJacobians(TaylorExpansion expansion, GaussianLanes block, NoiseModel noise)
    {
        expansion.Expand(block, noise);
        var jacobian = expansion.NoiseJacobian.ToArray();
        return [.. Enumerable.Range(0, Columns.Height)
            .Select(lane => Array.ConvertAll(jacobian, entry => entry[lane]))];
    }

    /// <summary>G' signal in each stream, where G = I - F.</summary>
    private void SendBack(float[] noiseJacobian, float[] signal, float[] result)
    {
        int size = geometry.Statics;
        signal.CopyTo(result, 0);
        for (int i = 0; i < signal.Length; i++)
        {
            Span<float> stream = result.AsSpan(i - i % size, size);
            TensorPrimitives.MultiplyAdd(noiseJacobian.AsSpan(i % size * size, size), -signal[i], stream, stream);
        }
    }
}
