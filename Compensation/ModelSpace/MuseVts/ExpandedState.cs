using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.ModelSpace.MuseVts;

/// <summary>One Gaussian in a noise, with F = dy/dn there.</summary>
internal struct NoisyGaussian
{
    public Streams Mean, Variance;

    /// <summary>The diagonal of F.</summary>
    public Lane Share;

    public Rows Jacobian;

    [InlineArray(Streams.MostStatics)]
    internal struct Rows
    {
        private Lane _first;
    }
}

/// <summary>A state's Gaussians by the Taylor series about one path's estimates, each with its own Jacobian.</summary>
internal sealed class ExpandedState
{
    private readonly GaussianLanes[] _clean;
    private readonly AlignedArray<NoisyGaussian> _gaussians;
    private NoiseFilter _point;

    public ExpandedState(GaussianLanes[] clean, int size)
    {
        _clean = clean;
        _gaussians = new(size);
        foreach (ref NoisyGaussian gaussian in Gaussians)
        {
            gaussian.Variance[..].Fill(Lane.One);
        }
    }

    public Span<NoisyGaussian> Gaussians => _gaussians.Span;

    /// <summary>The estimates about which the series was taken.</summary>
    public ref readonly NoiseFilter Point => ref _point;

    /// <summary>Takes the series about a filter's estimates. The other two arguments are room to work in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expand(in NoiseFilter point, TaylorExpansion expansion, NoiseModel noise)
    {
        _point = point;
        point.CopyTo(noise);
        int statics = noise.Mean.Length;
        for (int block = 0; block < _clean.Length; block++)
        {
            expansion.Expand(_clean[block], noise);
            Span<NoisyGaussian> rest = Gaussians[(block * Columns.Height)..];
            Span<NoisyGaussian> part = rest[..Math.Min(Columns.Height, rest.Length)];
            Transpose(expansion.Noisy.Mean, statics, part, ref part[0].Mean[0]);
            Transpose(expansion.Noisy.Variance, statics, part, ref part[0].Variance[0]);
            Transpose(expansion.NoiseJacobian, statics, part, ref part[0].Jacobian[0]);
        }

        foreach (ref NoisyGaussian gaussian in Gaussians)
        {
            Span<float> diagonal = GaussianLanes.Floats(new(ref gaussian.Share)), rows = GaussianLanes.Floats(gaussian.Jacobian);
            for (int i = 0; i < statics; i++)
            {
                diagonal[i] = rows[i * Lane.Count + i];
            }
        }
    }

    /// <summary>From a lane for each Gaussian to one member of each, which is given in the first of them.</summary>
    private static void Transpose(Span<Lane> source, int statics, Span<NoisyGaussian> gaussians, ref Lane member)
    {
        Span<float> all = MemoryMarshal.Cast<NoisyGaussian, float>(gaussians);
        int place = (int)Unsafe.ByteOffset(ref all[0], ref Unsafe.As<Lane, float>(ref member)) / sizeof(float);
        for (int first = 0; first < source.Length; first += statics, place += Lane.Count)
        {
            Columns.ToRows(
                GaussianLanes.Floats(source.Slice(first, statics)), gaussians.Length, statics, all.Length / gaussians.Length,
                all[place..]);
        }
    }
}
