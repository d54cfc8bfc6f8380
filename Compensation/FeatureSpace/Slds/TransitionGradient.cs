using System.Numerics.Tensors;
using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Slds;

/// <summary>How to change the transitions so that the state serves the outputs better.</summary>
/// <param name="Slopes">For each k, minus the gradient of the total cost in Transitions_k, row after row.</param>
/// <param name="Curvature">
/// The <see cref="Scatter"/> of the state's own gradient g, whose covariance stands in for its Hessian.
/// </param>
internal sealed record Descent(double[][] Slopes, double[] Curvature);

/// <summary>
/// Sends the output errors e back through time: g_t = sum_k p(k | y_t) (R_k' e_tk / Errors + A_k' g_(t+1)) is what a change
/// of z_t would gain, and the slope of Transitions_k is the sum of p(k | y_t) g_(t+1) u_t'.
/// </summary>
internal sealed class TransitionGradient(FittedSystem fitted) : IEstimator<Descent>
{
    private const long CurvatureKey = -1;

    private readonly SwitchingSystem _system = fitted.System;
    private readonly Scatter _scatter = new(1, fitted.System.States);
    private readonly float[] _precisions = Array.ConvertAll(fitted.Errors, error => (float)(1 / error));

    private int SlopeLength => _system.States * _system.Inputs;

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        FrameMatrix noisy = StereoData.Noisy(utterance), corrections = StereoData.Corrections(utterance);
        FrameMatrix inputs = new(_system.Inputs, noisy.Count);
        GmmPosteriors explain = _system.Posteriors(noisy);
        var posteriors = new Posterior[noisy.Count][];
        float[] state = new float[_system.States];
        for (int t = 0; t < noisy.Count; t++)
        {
            _system.Advance(state, noisy[t], posteriors[t] = [.. explain[t]], inputs[t]);
        }

        float[] later = new float[_system.States], gain = new float[_system.States], error = new float[_system.Features];
        double[] u = new double[_system.Inputs], row = new double[_scatter.Length];
        for (int t = noisy.Count - 1; t >= 0; t--, (later, gain) = (gain, later))
        {
            Array.Clear(gain);
            TensorPrimitives.ConvertChecked<float, double>(inputs[t], u);
            foreach (var (k, weight) in posteriors[t])
            {
                corrections[t].CopyTo(error);
                RowProducts.Add(_system.Outputs[k].Values, inputs[t], -1, error);
                TensorPrimitives.Multiply(error, _precisions, error);
                SendBack(_system.Outputs[k], error, weight, gain);
                SendBack(_system.Transitions[k], later, weight, gain);
                double[] slopes = statistics.Block(k, SlopeLength);
                for (int i = 0; i < later.Length; i++)
                {
                    Moments.Add(slopes.AsSpan(i * u.Length), u, weight * later[i]);
                }
            }

            _scatter.OfFrame(gain, row);
            Moments.Add(statistics.Block(CurvatureKey, row.Length), row);
        }
    }

    public Descent Update(Statistics statistics) => new(
        [.. _system.Transitions.Select((_, k) => statistics.Block(k, SlopeLength))],
        statistics.Block(CurvatureKey, _scatter.Length));

    /// <summary>gain += weight * (the matrix's columns for z)' * signal.</summary>
    private static void SendBack(FrameMatrix matrix, float[] signal, float weight, Span<float> gain)
    {
        for (int i = 0; i < signal.Length; i++)
        {
            TensorPrimitives.MultiplyAdd(matrix[i][..gain.Length], weight * signal[i], gain, gain);
        }
    }
}
