using System.Runtime.CompilerServices;
using AsrEngine.Compensation.Noise;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.ModelSpace.MuseVts;

/// <summary>
/// A feature vector as one hardware vector for the statics, and one for each order of deltas. Lanes cannot hold frames here,
/// since a path's noise at one frame depends on the frame before.
/// </summary>
[InlineArray(Most)]
internal struct Streams
{
    public const int Most = 4, MostStatics = 16;

    private Lane _first;

    /// <summary>From whole streams of so many values. Spare lanes and streams hold zero.</summary>
    public static Streams Of(ReadOnlySpan<float> values, int statics)
    {
        Streams streams = default;
        for (int first = 0; first < values.Length; first += statics)
        {
            values.Slice(first, statics).CopyTo(GaussianLanes.Floats(streams[(first / statics)..]));
        }

        return streams;
    }
}
