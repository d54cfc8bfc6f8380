using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Ssm;

/// <summary>
/// Scores joint vectors with correlated Gaussians: ln N(z) = constant - |L^-1 (z - mean)|^2 / 2. L^-1 is triangular and the
/// inputs of a block come first, so stopping after their rows gives the marginal density of the noisy features.
/// </summary>
internal sealed class JointDensity
{
    private const int Block = IAcousticScorer.BlockFrames;

    private readonly JointLayout _layout;
    private readonly int _rows;
    private readonly float[] _constants;

    // For each component, block and row i: a shift, then the i + 1 entries of that row of L^-1 / sqrt 2.
    private readonly float[] _terms;

    /// <param name="gmm">The mixture.</param>
    /// <param name="isMarginal">True for p(y), false for p(x, y).</param>
    public JointDensity(JointGmm gmm, bool isMarginal)
    {
        (_layout, _constants) = (gmm.Layout, new float[gmm.Components.Length]);
        _rows = isMarginal ? _layout.Inputs : _layout.BlockSize;
        _terms = new float[_constants.Length * _layout.Blocks * (_rows + Scatter.Triangle(_rows))];
        SymmetricMatrix factor = new(_rows);
        double[] buffer = new double[_rows];
        for (int k = 0, next = 0; k < _constants.Length; k++)
        {
            double constant = Math.Log(gmm.Components[k].Weight);
            for (int block = 0; block < _layout.Blocks; block++)
            {
                gmm.Factor(k, block, factor);
                for (int i = 0; i < _rows; i++, next += i + 1)
                {
                    Span<double> row = buffer.AsSpan(0, i + 1);
                    row.Clear();
                    row[i] = Math.Sqrt(0.5);
                    factor.SolveUpper(row);
                    double shift = 0;
                    for (int j = 0; j <= i; j++)
                    {
                        _terms[next + 1 + j] = (float)row[j];
                        shift -= row[j] * gmm.Components[k].Mean[block * _layout.BlockSize + j];
                    }

                    _terms[next] = (float)shift;
                    constant -= Math.Log(Math.Sqrt(Math.Tau) * factor[i, i]);
                }
            }

            _constants[k] = (float)constant;
        }
    }

    public GmmPosteriors Posteriors(FrameMatrix joint, float threshold)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(joint.Width, _layout.Width);
        FrameBlock frames = new(joint);
        return new(_constants.Length, Score, joint, threshold);

        void Score(int first, int count, Span<float> rows, Span<float> logLikelihoods)
        {
            LogDensities(frames.At(first, count).Columns, rows);
            GaussianKernel.Widest.LogSumExp(rows, logLikelihoods);
            GaussianKernel.Widest.Normalize(rows, logLikelihoods);
        }
    }

    // As in the diagonal kernel, each lane holds another frame: four vectors of eight make up a block of frames.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LogDensities(Span<float> columns, Span<float> rows)
    {
        ref float term = ref MemoryMarshal.GetArrayDataReference(_terms);
        int blocks = _layout.Blocks, blockLength = _layout.BlockSize * Block, members = _rows;
        for (int k = 0; k < _constants.Length; k++)
        {
            Vector256<float> sum0 = Vector256.Create(_constants[k]), sum1 = sum0, sum2 = sum0, sum3 = sum0;
            for (int block = 0; block < blocks; block++)
            {
                ref float start = ref columns[block * blockLength];
                for (int i = 0; i < members; i++)
                {
                    Vector256<float> e0 = Vector256.Create(term), e1 = e0, e2 = e0, e3 = e0;
                    term = ref Unsafe.Add(ref term, 1);
                    for (nuint at = 0, last = (nuint)(i * Block); at <= last; at += Block)
                    {
                        Vector256<float> weight = Vector256.Create(term);
                        term = ref Unsafe.Add(ref term, 1);
                        e0 = Vector256.MultiplyAddEstimate(weight, Vector256.LoadUnsafe(ref start, at), e0);
                        e1 = Vector256.MultiplyAddEstimate(weight, Vector256.LoadUnsafe(ref start, at + 8), e1);
                        e2 = Vector256.MultiplyAddEstimate(weight, Vector256.LoadUnsafe(ref start, at + 16), e2);
                        e3 = Vector256.MultiplyAddEstimate(weight, Vector256.LoadUnsafe(ref start, at + 24), e3);
                    }

                    (sum0, sum1, sum2, sum3) = (sum0 - e0 * e0, sum1 - e1 * e1, sum2 - e2 * e2, sum3 - e3 * e3);
                }
            }

            Span<Vector256<float>> row = MemoryMarshal.Cast<float, Vector256<float>>(rows.Slice(k * Block, Block));
            (row[0], row[1], row[2], row[3]) = (sum0, sum1, sum2, sum3);
        }
    }
}
