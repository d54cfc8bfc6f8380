using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using static AsrEngine.Compensation.Noise.GaussianLanes;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.ModelSpace.Pmc;

/// <summary>
/// Takes the sum of two log-normal spectra to be log-normal. In the log mel domain, with L a full covariance,
/// a = mean + diag(L) / 2 and w the share of speech in e^a_x + e^a_n, the sum has
/// L_ij = ln(1 + w_i w_j (e^Lx_ij - 1) + (1 - w_i)(1 - w_j)(e^Ln_ij - 1))
/// and the mean ln(e^a_x + e^a_n) - diag(L) / 2. Deltas pass through dy/dx = C diag(w) C+.
/// </summary>
/// <remarks>Immutable. Symmetric matrices over the bands are kept as their lower triangles, row after row.</remarks>
internal sealed class LogNormalSum
{
    private const float LargestExponent = 60, LeastArgument = 1e-6f;

    // The moments need not be those of any Gaussian, so a variance can come out too small, or negative.
    // A weighted sum of the two never varies less than half as much as the steadier of them.
    private const float LeastVarianceShare = 0.25f;

    private readonly NoiseGeometry _geometry;
    private readonly GaussianLanes[] _blocks;
    private readonly LinearMap _toCovariances, _toVariances;
    private readonly Spectrum[] _speech;
    private readonly ConditionalWeakTable<NoiseModel, Spectrum> _noises = [];

    /// <summary>The factor from the front end's logs to logs of what adds.</summary>
    private readonly float _scale;

    /// <param name="geometry">Its phase factor is 0 to add powers, or 1 to add magnitudes.</param>
    /// <param name="blocks">The clean Gaussians.</param>
    public LogNormalSum(NoiseGeometry geometry, GaussianLanes[] blocks)
    {
        (_geometry, _blocks, _scale) = (geometry, blocks, geometry.Mismatch.Exponent / (1 + geometry.Mismatch.Phase));
        int pairs = geometry.Bands * (geometry.Bands + 1) / 2;
        double[,] forward = geometry.Transform.Forward, inverse = geometry.Transform.Inverse;
        double[,] toCovariances = new double[pairs, geometry.Statics], toVariances = new double[geometry.Statics, pairs];
        for (int i = 0, pair = 0; i < geometry.Bands; i++)
        {
            for (int j = 0; j <= i; j++, pair++)
            {
                for (int k = 0; k < geometry.Statics; k++)
                {
                    toCovariances[pair, k] = inverse[i, k] * inverse[j, k] * _scale * _scale;
                    toVariances[k, pair] = forward[k, i] * forward[k, j] * (i == j ? 1 : 2) / (_scale * _scale);
                }
            }
        }

        (_toCovariances, _toVariances) = (new(toCovariances), new(toVariances));
        _speech = Array.ConvertAll(blocks, block => SpectrumOf(block.Variance));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public GaussianLanes Combine(int block, NoiseModel noise, TaylorExpansion expansion)
    {
        (GaussianLanes clean, GaussianLanes noisy, Spectrum speech) = (_blocks[block], expansion.Noisy, _speech[block]);
        Spectrum background = _noises.GetValue(noise, model => SpectrumOf(Array.ConvertAll(model.Variance, Vector512.Create)));
        Span<Lane> statics = stackalloc Lane[_geometry.Statics], bands = stackalloc Lane[_geometry.Bands];
        Span<Lane> shares = stackalloc Lane[bands.Length];
        Lane[] covariances = ArrayPool<Lane>.Shared.Rent(speech.Excess.Length);
        for (int i = 0; i < statics.Length; i++)
        {
            statics[i] = Vector512.Create(noise.Mean[i] - noise.Channel[i]) - clean.Mean[i];
        }

        _geometry.ToBands.MapColumns(Floats(statics), Floats(bands));
        for (int i = 0, pair = 0; i < bands.Length; i++)
        {
            (Lane offset, shares[i], _) = _geometry.Mismatch.At(bands[i] + background.Lift[i] - speech.Lift[i]);
            for (int j = 0; j <= i; j++, pair++)
            {
                Lane excess = (Lane.One - shares[i]) * (Lane.One - shares[j]) * speech.Excess[pair]
                    + shares[i] * shares[j] * background.Excess[pair];
                covariances[pair] = Vector512.Log(Vector512.MaxNative(Lane.One + excess, Vector512.Create(LeastArgument)));
            }

            bands[i] = speech.Lift[i] + offset - covariances[pair - 1] * (0.5f / _scale);
        }

        expansion.Linearize(clean, noise, shares);
        _geometry.ToStatics.MapColumns(Floats(bands), Floats(statics));
        _toVariances.MapColumns(Floats(covariances), Floats(noisy.Variance));
        ArrayPool<Lane>.Shared.Return(covariances);
        for (int i = 0; i < statics.Length; i++)
        {
            Lane floor = Vector512.MinNative(clean.Variance[i], Vector512.Create(noise.Variance[i])) * LeastVarianceShare;
            noisy.Mean[i] = clean.Mean[i] + Vector512.Create(noise.Channel[i]) + statics[i];
            noisy.Variance[i] = Vector512.MaxNative(noisy.Variance[i], floor);
        }

        return noisy;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Spectrum SpectrumOf(Span<Lane> variances)
    {
        Lane[] lift = new Lane[_geometry.Bands], excess = new Lane[_toCovariances.Outputs];
        _toCovariances.MapColumns(Floats(variances), Floats(excess));
        for (int i = 0, pair = 0; i < lift.Length; i++)
        {
            for (int j = 0; j <= i; j++, pair++)
            {
                Lane covariance = Vector512.MinNative(excess[pair], Vector512.Create(LargestExponent));
                (lift[i], excess[pair]) = (covariance * (0.5f / _scale), Vector512.Exp(covariance) - Lane.One);
            }
        }

        return new(lift, excess);
    }

    /// <summary>How far the log of each band's linear mean lies above the mean of its log, and e^L - 1.</summary>
    private sealed record Spectrum(Lane[] Lift, Lane[] Excess);
}
