using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Numerics;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.FeatureSpace.Imm;

/// <summary>
/// A bank of extended Kalman filters, one for each Gaussian of clean speech, that track the mean n of the noise in each band.
/// All start a frame from the same n and uncertainty P, and their results are merged by how well each foresaw the frame.
/// </summary>
/// <remarks>Not thread-safe: one per stream. Each lane of a vector holds another Gaussian.</remarks>
internal sealed class ImmFilter
{
    // Variances of log power: of one frame of noise about its mean, and the most that the mean itself may be in doubt.
    public const float NoiseVariance = 0.4f, LargestUncertainty = 1;

    /// <summary>
    /// Neighbouring bands overlap and move together, so each counts as this share of an independent observation.
    /// </summary>
    public const float BandWeight = 0.5f;

    private const float NegligibleWeight = 1e-5f;

    private readonly GaussianLanes[] _blocks;
    private readonly Mismatch _mismatch;
    private readonly float _drift, _noiseVariance, _largestUncertainty;
    private readonly float[] _logPriors, _weights;
    private readonly Innovation[] _innovations;
    private bool _hasStarted;

    public ImmFilter(GaussianLanes[] blocks, ReadOnlySpan<float> priors, Mismatch mismatch, double drift)
    {
        float unit = 1 / (mismatch.Exponent * mismatch.Exponent);
        (_blocks, _mismatch) = (blocks, mismatch);
        (_drift, _noiseVariance, _largestUncertainty) = ((float)drift * unit, NoiseVariance * unit, LargestUncertainty * unit);
        (Noise, Uncertainty) = (new float[blocks[0].Mean.Length], new float[blocks[0].Mean.Length]);
        SpeechVariance = new float[Noise.Length];
        (_logPriors, _weights) = (new float[blocks.Length * Columns.Height], new float[blocks.Length * Columns.Height]);
        priors.CopyTo(_logPriors);
        TensorPrimitives.Log(_logPriors, _logPriors);
        _innovations = new Innovation[blocks.Length * Noise.Length];
    }

    /// <summary>n, in each band.</summary>
    public float[] Noise { get; }

    /// <summary>P, in each band.</summary>
    public float[] Uncertainty { get; }

    /// <summary>The posterior variance of the last clean frame, in each band.</summary>
    public float[] SpeechVariance { get; }

    /// <summary>Takes in one noisy frame, and writes the estimate of the clean one.</summary>
    public void Step(ReadOnlySpan<float> frame, Span<float> clean)
    {
        if (!_hasStarted)
        {
            // Noise is never much above what is observed. If speech has begun, the first quiet frames pull n down.
            frame.CopyTo(Noise);
            Array.Fill(Uncertainty, _largestUncertainty);
            _hasStarted = true;
        }

        TensorPrimitives.Add(Uncertainty, _drift, Uncertainty);
        TensorPrimitives.Min(Uncertainty, _largestUncertainty, Uncertainty);
        for (int block = 0; block < _blocks.Length; block++)
        {
            (Predict(block, frame) * BandWeight).CopyTo(_weights, block * Columns.Height);
        }

        TensorPrimitives.Add(_weights, _logPriors, _weights);
        TensorPrimitives.Subtract(_weights, TensorPrimitives.Max<float>(_weights), _weights);
        TensorPrimitives.Max(_weights, -60f, _weights);
        TensorPrimitives.SoftMax<float>(_weights, _weights);
        for (int band = 0; band < clean.Length; band++)
        {
            clean[band] = Merge(band);
        }
    }

    /// <summary>
    /// With f = dy/dn at a Gaussian's mean, the error e = y - mismatch(mu, n) has variance s = (1 - f)^2 v + f^2 (P + v_n).
    /// Returns the sum over the bands of ln N(e; 0, s), but for a constant.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lane Predict(int block, ReadOnlySpan<float> frame)
    {
        Lane cost = default;
        for (int band = 0; band < frame.Length; band++)
        {
            Lane mean = _blocks[block].Mean[band];
            var (offset, f, _) = _mismatch.At(Vector512.Create(Noise[band]) - mean);
            Lane error = Vector512.Create(frame[band]) - mean - offset, speech = Lane.One - f;
            Lane spread = speech * speech * _blocks[block].Variance[band] + f * f * (Uncertainty[band] + _noiseVariance);
            Lane precision = Lane.One / spread;
            _innovations[band * _blocks.Length + block] = new(error, precision, f);
            cost += error * error * precision - Lanes.Log(precision);
        }

        return cost * -0.5f;
    }

    /// <summary>Each filter moves n by P f e / s, lowers P by (P f)^2 / s, and estimates x as mu + v (1 - f) e / s.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float Merge(int band)
    {
        Lane moves = default, changes = default, speech = default, squares = default;
        for (int block = 0; block < _blocks.Length; block++)
        {
            Lane weight = Vector512.Create(_weights, block * Columns.Height);
            if (Vector512.GreaterThanAny(weight, Vector512.Create(NegligibleWeight)))
            {
                var (error, precision, f) = _innovations[band * _blocks.Length + block];
                Lane covariance = f * Uncertainty[band], surprise = error * precision, move = covariance * surprise;
                moves += weight * move;
                changes += weight * (move * move - covariance * covariance * precision);
                Lane variance = _blocks[block].Variance[band], gain = variance * (Lane.One - f);
                Lane estimate = _blocks[block].Mean[band] + gain * surprise;
                speech += weight * estimate;
                squares += weight * (estimate * estimate + variance - gain * gain * precision);
            }
        }

        // The merged P also holds how far the filters disagree.
        float shift = Vector512.Sum(moves), clean = Vector512.Sum(speech);
        Noise[band] += shift;
        Uncertainty[band] += Vector512.Sum(changes) - shift * shift;
        SpeechVariance[band] = Math.Max(Vector512.Sum(squares) - clean * clean, 0);
        return clean;
    }

    /// <summary>e, 1 / s and f.</summary>
    private readonly record struct Innovation(Lane Error, Lane Precision, Lane NoiseShare);
}
