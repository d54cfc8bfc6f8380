using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using AsrEngine.Data.Models;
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
    private readonly Lane[] _statics = new Lane[geometry.Statics], _pairs = new Lane[geometry.ToPairs.Outputs];
    private readonly Lane[] _bands = new Lane[geometry.Bands], _shares = new Lane[geometry.Bands];
    private readonly Lane[] _spreads = new Lane[geometry.Bands];

    /// <summary>The noisy Gaussians.</summary>
    public GaussianLanes Noisy { get; } = new(geometry.Dimension);

    /// <summary>F, row after row.</summary>
    public Lane[] NoiseJacobian { get; } = new Lane[geometry.Statics * geometry.Statics];

    /// <summary>The function that compensates a set for any noise, working in this expansion.</summary>
    public Func<NoiseModel, MixtureSet> Over(MixtureSet clean)
    {
        GaussianLanes[]? blocks = null;
        return noise => Compensate(clean, blocks ??= Split(clean), noise);
    }

    /// <summary>Compensates a whole set, which <paramref name="blocks"/> holds in lanes.</summary>
    public MixtureSet Compensate(MixtureSet clean, GaussianLanes[] blocks, NoiseModel noise) => Join(clean, block =>
    {
        Expand(blocks[block], noise);
        return Noisy;
    });

    public void Expand(GaussianLanes clean, NoiseModel noise)
    {
        StaticMeans(clean, noise);
        Linearize(clean, noise, _shares);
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lane ShareVariance(int first, int i) =>
        NoiseJacobian[i * _size + i] * (Lane.One - NoiseJacobian[i * _size + i]) * (first == 0 ? 0 : geometry.Spread);

    /// <summary>Turns the diagonal of G.*G or F.*F from that of the statics into that of the deltas.</summary>
    public void AddShareVariances(Span<Lane> squares)
    {
        for (int i = 0; i < _size; i++)
        {
            squares[i * _size + i] += ShareVariance(_size, i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StaticMeans(GaussianLanes clean, NoiseModel noise)
    {
        if (geometry.VarianceToBands is { } varianceToBands)
        {
            for (int i = 0; i < _size; i++)
            {
                _statics[i] = (clean.Variance[i] + Vector512.Create(noise.Variance[i])) * 0.5f;
            }

            varianceToBands.MapColumns(Floats(_statics), Floats(_spreads));
        }

        for (int i = 0; i < _size; i++)
        {
            _statics[i] = Vector512.Create(noise.Mean[i] - noise.Channel[i]) - clean.Mean[i];
        }

        geometry.ToBands.MapColumns(Floats(_statics), Floats(_bands));
        ApplyMismatch();
        geometry.ToStatics.MapColumns(Floats(_bands), Floats(_statics));
        for (int i = 0; i < _size; i++)
        {
            Noisy.Mean[i] = clean.Mean[i] + Vector512.Create(noise.Channel[i]) + _statics[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyMismatch()
    {
        Mismatch mismatch = geometry.Mismatch;
        for (int band = 0; band < _bands.Length; band++)
        {
            var (offset, share, curvature) = mismatch.At(_bands[band]);
            (_bands[band], _shares[band]) = (offset + curvature * _spreads[band], share);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Jacobian(Span<Lane> shares)
    {
        geometry.ToPairs.MapColumns(Floats(shares), Floats(_pairs));
        Lane[] jacobian = NoiseJacobian, pairs = _pairs;
        float[] lengths = geometry.SquaredLengths;
        for (int i = 0, pair = 0, size = _size; i < size; i++)
        {
            for (int j = 0; j <= i; j++, pair++)
            {
                jacobian[i * size + j] = pairs[pair] * (1 / lengths[j]);
                jacobian[j * size + i] = pairs[pair] * (1 / lengths[i]);
            }
        }
    }

    // Off the diagonal G is -F, so both sums run over F alone and the diagonal is put right afterwards.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Propagate(GaussianLanes clean, NoiseModel noise, int first)
    {
        int size = _size;
        ReadOnlySpan<Lane> means = clean.Mean.AsSpan(first, size), variances = clean.Variance.AsSpan(first, size);
        Span<Lane> both = _statics.AsSpan(0, size);
        for (int j = 0; j < both.Length; j++)
        {
            both[j] = variances[j] + Vector512.Create(noise.Variance[first + j]);
        }

        for (int i = 0; i < size; i++)
        {
            ReadOnlySpan<Lane> row = NoiseJacobian.AsSpan(i * size, size);
            Lane masked = default, variance = default;
            for (int j = 0; j < row.Length; j++)
            {
                masked = Vector512.MultiplyAddEstimate(row[j], means[j], masked);
                variance = Vector512.MultiplyAddEstimate(row[j] * row[j], both[j], variance);
            }

            variance += (Lane.One - row[i] - row[i]) * variances[i] + ShareVariance(first, i) * both[i];
            Noisy.Variance[first + i] = Vector512.MaxNative(variance, Vector512.Create(NoiseModel.LeastVariance));
            if (first > 0)
            {
                Noisy.Mean[first + i] = means[i] - masked;
            }
        }
    }
}
