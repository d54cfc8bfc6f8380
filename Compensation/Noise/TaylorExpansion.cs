using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using static AsrEngine.Compensation.Noise.GaussianLanes;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.Noise;

/// <summary>
/// The vector Taylor series: the mismatch function, linearised at the means of 16 clean Gaussians at once.
/// With F = dy/dn = C diag(f) C+ and G = dy/dx = I - F, the static mean is x + h + C offset(C+ (n - x - h)), a dynamic mean is
/// G times the clean one, and in every stream the variance is (G.*G) v_x + (F.*F) v_n.
/// Deltas gain Var(f) (v_x + v_n) besides, since f differs from frame to frame.
/// </summary>
/// <remarks>Not thread-safe: it holds the result of the last expansion.</remarks>
internal sealed class TaylorExpansion(NoiseGeometry geometry)
{
    private readonly int _size = geometry.Statics;
    private readonly AlignedArray<Lane> _statics = new(geometry.Statics), _pairs = new(geometry.ToPairs.Outputs);
    private readonly AlignedArray<Lane> _bands = new(geometry.Bands), _shares = new(geometry.Bands);
    private readonly AlignedArray<Lane> _spreads = new(geometry.Bands), _jacobian = new(geometry.Statics * geometry.Statics);

    public NoiseGeometry Geometry => geometry;

    /// <summary>Room for clean Gaussians that the caller does not keep as lanes.</summary>
    public GaussianLanes Clean => field ??= new(geometry.Dimension);

    /// <summary>The noisy Gaussians.</summary>
    public GaussianLanes Noisy { get; } = new(geometry.Dimension);

    /// <summary>F, row after row.</summary>
    public Span<Lane> NoiseJacobian => _jacobian.Span;

    public void Expand(GaussianLanes clean, NoiseModel noise)
    {
        StaticMeans(clean, noise);
        Linearize(clean, noise, _shares.Span);
    }

    public void Expand(StatisticsBlock block, NoiseModel noise)
    {
        Clean.Read(block.Clean, block.Gaussians);
        Expand(Clean, noise);
    }

    /// <summary>Sets all but the static means, from the noise's share f of each band.</summary>
    public void Linearize(GaussianLanes clean, NoiseModel noise, Span<Lane> shares)
    {
        Jacobian(shares);
        for (int stream = 0; stream < geometry.Streams; stream++)
        {
            Propagate(clean, noise, stream * _size);
        }
    }

    /// <summary>Turns the diagonal of G.*G or F.*F from that of the statics into that of the deltas.</summary>
    public void AddShareVariances(Span<Lane> squares)
    {
        for (int i = 0; i < _size; i++)
        {
            squares[i * _size + i] += ShareVariance(NoiseJacobian[i * _size + i], geometry.Spread);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lane ShareVariance(Lane share, float spread) => share * (Lane.One - share) * spread;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StaticMeans(GaussianLanes clean, NoiseModel noise)
    {
        Span<Lane> statics = _statics.Span, means = clean.Mean, noisyMeans = Noisy.Mean;
        if (geometry.VarianceToBands is { } varianceToBands)
        {
            for (int i = 0; i < statics.Length; i++)
            {
                statics[i] = (clean.Variance[i] + Vector512.Create(noise.Variance[i])) * 0.5f;
            }

            varianceToBands.MapColumns(Floats(statics), Floats(_spreads.Span));
        }

        for (int i = 0; i < statics.Length; i++)
        {
            statics[i] = Vector512.Create(noise.Mean[i] - noise.Channel[i]) - means[i];
        }

        geometry.ToBands.MapColumns(Floats(statics), Floats(_bands.Span));
        ApplyMismatch();
        geometry.ToStatics.MapColumns(Floats(_bands.Span), Floats(statics));
        for (int i = 0; i < statics.Length; i++)
        {
            noisyMeans[i] = means[i] + Vector512.Create(noise.Channel[i]) + statics[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyMismatch()
    {
        Mismatch mismatch = geometry.Mismatch;
        Span<Lane> bands = _bands.Span, shares = _shares.Span, spreads = _spreads.Span;
        for (int band = 0; band < bands.Length; band++)
        {
            var (offset, share, curvature) = mismatch.At(bands[band]);
            (bands[band], shares[band]) = (offset + curvature * spreads[band], share);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Jacobian(Span<Lane> shares)
    {
        Span<Lane> jacobian = NoiseJacobian, pairs = _pairs.Span;
        geometry.ToPairs.MapColumns(Floats(shares), Floats(pairs));
        float[] inverses = geometry.InverseSquaredLengths;
        for (int i = 0, pair = 0, size = _size; i < size; i++)
        {
            Lane rowInverse = Vector512.Create(inverses[i]);
            for (int j = 0; j <= i; j++)
            {
                Lane product = pairs[pair++];
                jacobian[i * size + j] = product * inverses[j];
                jacobian[j * size + i] = product * rowInverse;
            }
        }
    }

    // Off the diagonal G is -F, so both sums run over F alone and the diagonal is put right afterwards.
    // Rows go in pairs, which share their loads and overlap in time. An odd last row pairs with itself.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Propagate(GaussianLanes clean, NoiseModel noise, int first)
    {
        int size = _size;
        Span<Lane> means = clean.Mean.Slice(first, size), variances = clean.Variance.Slice(first, size), both = _statics.Span;
        Span<Lane> noisyMeans = Noisy.Mean.Slice(first, size), noisyVariances = Noisy.Variance.Slice(first, size);
        Span<Lane> jacobian = NoiseJacobian;
        for (int j = 0; j < both.Length; j++)
        {
            both[j] = variances[j] + Vector512.Create(noise.Variance[first + j]);
        }

        float spread = first == 0 ? 0 : geometry.Spread;
        for (int i = 0; i < size; i += 2)
        {
            int next = Math.Min(i + 1, size - 1);
            ref Lane upper = ref jacobian[i * size], lower = ref jacobian[next * size], mean = ref means[0], sum = ref both[0];
            Lane masked = default, variance = default, nextMasked = default, nextVariance = default;
            for (nint j = 0, end = size * Unsafe.SizeOf<Lane>(); j < end; j += Unsafe.SizeOf<Lane>())
            {
                Lane a = Unsafe.AddByteOffset(ref upper, j), b = Unsafe.AddByteOffset(ref lower, j);
                Lane x = Unsafe.AddByteOffset(ref mean, j), v = Unsafe.AddByteOffset(ref sum, j);
                masked = Lanes.MultiplyAdd(a, x, masked);
                nextMasked = Lanes.MultiplyAdd(b, x, nextMasked);
                variance = Lanes.MultiplyAdd(a * a, v, variance);
                nextVariance = Lanes.MultiplyAdd(b * b, v, nextVariance);
            }

            noisyVariances[i] = Variance(variance, jacobian[i * size + i], variances[i], both[i], spread);
            noisyVariances[next] = Variance(nextVariance, jacobian[next * size + next], variances[next], both[next], spread);
            if (first > 0)
            {
                noisyMeans[i] = means[i] - masked;
                noisyMeans[next] = means[next] - nextMasked;
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Lane Variance(Lane overRow, Lane share, Lane clean, Lane both, float spread) => Vector512.MaxNative(
            overRow + ((Lane.One - share - share) * clean + ShareVariance(share, spread) * both),
            Vector512.Create(NoiseModel.LeastVariance));
    }
}
