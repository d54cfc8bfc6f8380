using System.Runtime.CompilerServices;

namespace AsrEngine.Data.Models;

/// <summary>Room in which the newest values replace the oldest. It belongs to the thread that made it.</summary>
/// <remarks>A position has the lap in its high half, and the index in its low.</remarks>
internal sealed class Ring(int capacity)
{
    /// <summary>A position that it never holds.</summary>
    public const long Nowhere = long.MinValue;

    private const long Lap = 1L << 32;

    private readonly float[] _values = GC.AllocateUninitializedArray<float>(capacity);
    private readonly int _thread = Environment.CurrentManagedThreadId;
    private long _next;

    public bool IsThisThreads => _thread == Environment.CurrentManagedThreadId;

    /// <summary>Whether what was written at a position is still there.</summary>
    public bool Holds(long position) => position >= _next - Lap;

    public Span<float> From(long position) => _values.AsSpan((int)position);

    /// <summary>The position of room for so many values in a row.</summary>
    public long Take(int length)
    {
        long position = (int)_next <= _values.Length - length ? _next : _next - (int)_next + Lap;
        _next = position + length;
        return position;
    }
}

/// <summary>A ring for each thread. One that nobody is using may be collected, so an idle thread holds no memory.</summary>
internal sealed class Rings(int capacity)
{
    private readonly ConditionalWeakTable<Thread, WeakReference<Ring>> _ofThreads = [];

    public Ring OfThisThread()
    {
        if (!_ofThreads.TryGetValue(Thread.CurrentThread, out WeakReference<Ring>? last) || !last.TryGetTarget(out Ring? ring))
        {
            _ofThreads.AddOrUpdate(Thread.CurrentThread, new(ring = new(capacity)));
        }

        return ring;
    }
}
