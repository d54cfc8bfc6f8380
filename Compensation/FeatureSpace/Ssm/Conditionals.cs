using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Ssm;

/// <summary>
/// What each component says of the correction d = x - y once y is known: a Gaussian with mean m = mean_d + F (y - mean_y) and
/// covariance V, where F = Sdy Syy^-1 and V = Sdd - F Syd. In terms of the Cholesky factor, F = Ldy Lyy^-1 and V = Ldd Ldd'.
/// </summary>
internal sealed class Conditionals
{
    private readonly JointLayout _layout;

    // For each component, a row of the features' width: first mean_d - F mean_y, then the slopes on each input of a block.
    private readonly float[][] _regressions;

    public Conditionals(JointGmm gmm)
    {
        _layout = gmm.Layout;
        int count = gmm.Components.Length;
        (_regressions, Precisions, LogNormalizers) = (new float[count][], new double[count][], new double[count]);
        SymmetricMatrix factor = new(_layout.BlockSize), spread = new(_layout.Outputs);
        double[] work = new double[_layout.Inputs];
        for (int k = 0; k < count; k++)
        {
            _regressions[k] = new float[(1 + _layout.Inputs) * _layout.Features];
            Precisions[k] = new double[_layout.Blocks * Scatter.Triangle(_layout.Outputs)];
            for (int block = 0; block < _layout.Blocks; block++)
            {
                gmm.Factor(k, block, factor);
                AddRegression(k, block, factor, gmm.Components[k].Mean.AsSpan(block * _layout.BlockSize), work);
                AddPrecision(k, block, factor, spread, work.AsSpan(0, _layout.Outputs));
            }
        }
    }

    /// <summary>For each component, the lower triangle of each block of V^-1.</summary>
    public double[][] Precisions { get; }

    /// <summary>For each component, -ln det V / 2.</summary>
    public double[] LogNormalizers { get; }

    /// <summary>Writes m for one component at one frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Mean(int component, FrameMatrix noisy, int t, Span<float> mean)
    {
        int width = _layout.Features;
        ReadOnlySpan<float> rows = _regressions[component];
        rows[..width].CopyTo(mean);
        for (int offset = -_layout.Window, at = width; offset <= _layout.Window; offset++)
        {
            ReadOnlySpan<float> frame = noisy.Clamped(t + offset);
            for (int j = 0; j < _layout.Outputs; j++, at += width)
            {
                if (_layout.IsFull)
                {
                    TensorPrimitives.MultiplyAdd(rows.Slice(at, width), frame[j], mean, mean);
                }
                else
                {
                    TensorPrimitives.MultiplyAdd(rows.Slice(at, width), frame, mean, mean);
                }
            }
        }
    }

    private void AddRegression(int k, int block, SymmetricMatrix factor, ReadOnlySpan<float> mean, Span<double> slopes)
    {
        for (int row = _layout.Inputs; row < _layout.BlockSize; row++)
        {
            for (int j = 0; j < slopes.Length; j++)
            {
                slopes[j] = factor[row, j];
            }

            factor.SolveUpper(slopes);
            int feature = _layout.FeatureOf(block, row);
            double intercept = mean[row];
            for (int j = 0; j < slopes.Length; j++)
            {
                _regressions[k][(1 + j) * _layout.Features + feature] = (float)slopes[j];
                intercept -= slopes[j] * mean[j];
            }

            _regressions[k][feature] = (float)intercept;
        }
    }

    private void AddPrecision(int k, int block, SymmetricMatrix factor, SymmetricMatrix spread, Span<double> column)
    {
        int inputs = _layout.Inputs, at = block * Scatter.Triangle(column.Length);
        for (int i = 0; i < column.Length; i++)
        {
            LogNormalizers[k] -= Math.Log(factor[inputs + i, inputs + i]);
            for (int j = 0; j <= i; j++)
            {
                spread[i, j] = factor[inputs + i, inputs + j];
            }
        }

        for (int i = 0; i < column.Length; at += ++i)
        {
            column.Clear();
            column[i] = 1;
            spread.Solve(column);
            column[..(i + 1)].CopyTo(Precisions[k].AsSpan(at));
        }
    }
}
