using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AsrEngine.Data.Numerics;

/// <summary>Working space that starts on a cache line, since a vector that straddles two takes twice as long to move.</summary>
/// <remarks>If the collector moves it, only speed is lost. So it suits what lives for an utterance or a speaker.</remarks>
internal readonly struct AlignedArray<T>
    where T : unmanaged
{
    private const int CacheLineBytes = 64;

    private readonly byte[] _storage;
    private readonly int _start, _length;

    public AlignedArray(int length)
    {
        (_storage, _length) = (new byte[length * Unsafe.SizeOf<T>() + CacheLineBytes], length);
        _start = (int)(-Unsafe.ByteOffset(ref Unsafe.NullRef<byte>(), ref _storage[0]) & CacheLineBytes - 1);
    }

    public bool IsEmpty => _length == 0;

    public Span<T> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<byte, T>(ref _storage[_start]), _length);
    }
}
