using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AsrEngine.Compensation.ModelSpace.Muse;

/// <summary>
/// What a token has learned of the channel. With A = sum (y - mu) / v and B = sum 1 / v along its path, and the prior's terms
/// added to both, the bias is A / B and the doubt is 1 / B.
/// </summary>
/// <typeparam name="TRow">Room for the statics, in whole vectors.</typeparam>
internal struct PathBias<TRow>
    where TRow : unmanaged
{
    public TRow Bias, Doubt;

    public static int Capacity => Unsafe.SizeOf<TRow>() / sizeof(float);

    public static Span<float> Floats(ref TRow row) => MemoryMarshal.CreateSpan(ref Unsafe.As<TRow, float>(ref row), Capacity);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsSameAs(ref PathBias<TRow> other) =>
        MemoryMarshal.AsBytes(new ReadOnlySpan<PathBias<TRow>>(in this)).SequenceEqual(
            MemoryMarshal.AsBytes(new Span<PathBias<TRow>>(ref other)));
}

[InlineArray(16)]
internal struct Row16
{
    private float _first;
}

[InlineArray(32)]
internal struct Row32
{
    private float _first;
}

[InlineArray(256)]
internal struct Row256
{
    private float _first;
}
