using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Ssm;

/// <summary>
/// Climbs p(d | y) = sum_k p(k | y) N(d; m_k, V_k) by EM. With q_k in proportion to each term, a step is
/// d = (sum_k q_k V_k^-1)^-1 sum_k q_k V_k^-1 m_k.
/// </summary>
/// <remarks>Not thread-safe: one per stream.</remarks>
internal sealed class MapSearch(JointLayout layout, Conditionals conditionals)
{
    public const float LeastShare = 1e-6f;

    private readonly double[] _shares = new double[conditionals.Precisions.Length];
    private readonly double[] _precision = new double[conditionals.Precisions[0].Length];
    private readonly double[] _step = new double[layout.Features];
    private readonly double[] _pulls = new double[conditionals.Precisions.Length * layout.Features];
    private readonly SymmetricMatrix _system = new(layout.Outputs);

    /// <summary>Moves <paramref name="correction"/> one step.</summary>
    /// <param name="posteriors">p(k | y), or if <paramref name="isJoint"/>, q_k itself: p(k | y, d).</param>
    /// <param name="means">m_k, a row for each of the posteriors.</param>
    /// <param name="correction">d.</param>
    /// <param name="isJoint">Whether the posteriors already take d into account.</param>
    public void Step(ReadOnlySpan<Posterior> posteriors, FrameMatrix means, Span<float> correction, bool isJoint)
    {
        Span<double> shares = _shares.AsSpan(0, posteriors.Length);
        for (int n = 0; n < shares.Length; n++)
        {
            var (k, weight) = posteriors[n];
            double distance = Pull(conditionals.Precisions[k], means[n], correction, PullOf(n));
            shares[n] = Math.Log(weight) + (isJoint ? 0 : conditionals.LogNormalizers[k] - distance / 2);
        }

        Array.Clear(_precision);
        Array.Clear(_step);
        double largest = TensorPrimitives.Max<double>(shares);
        for (int n = 0; n < shares.Length; n++)
        {
            if (Math.Exp(shares[n] - largest) is var share and > LeastShare)
            {
                Moments.Add(_precision, conditionals.Precisions[posteriors[n].Component], share);
                Moments.Add(_step, PullOf(n), share);
            }
        }

        DivideByPrecision();
        for (int i = 0; i < correction.Length; i++)
        {
            correction[i] += (float)_step[i];
        }
    }

    private Span<double> PullOf(int n) => _pulls.AsSpan(n * layout.Features, layout.Features);

    /// <summary>Writes V^-1 (m - d), and returns (m - d)' V^-1 (m - d).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Pull(double[] precision, ReadOnlySpan<float> mean, ReadOnlySpan<float> correction, Span<double> pull)
    {
        double distance = 0;
        for (int i = 0, at = 0; i < pull.Length; i++)
        {
            double gap = mean[i] - correction[i], across = 0;
            for (int j = layout.IsFull ? 0 : i; j < i; j++, at++)
            {
                across += precision[at] * (mean[j] - correction[j]);
                pull[j] += precision[at] * gap;
            }

            pull[i] = across + precision[at++] * gap;
            distance += gap * (pull[i] + across);
        }

        return distance;
    }

    private void DivideByPrecision()
    {
        if (!layout.IsFull)
        {
            TensorPrimitives.Divide<double>(_step, _precision, _step);
            return;
        }

        for (int i = 0; i < _system.Size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                _system[i, j] = _precision[Scatter.Triangle(i) + j];
            }
        }

        // A weighted sum of precisions is positive definite.
        _system.Factor();
        _system.Solve(_step);
    }
}
