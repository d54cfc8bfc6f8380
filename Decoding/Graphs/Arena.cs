using System.Runtime.CompilerServices;

namespace AsrEngine.Decoding.Graphs;

/// <summary>Numbered structs that are all dropped at once, at no cost to the garbage collector.</summary>
/// <remarks>Once it has grown, an earlier reference or span still reads what was there, but can no longer change it.</remarks>
internal struct Arena<T>(int capacity)
    where T : struct
{
    private T[] _items = new T[capacity];

    public Arena()
        : this(0)
    {
    }

    public int Count { get; set; }

    public readonly long Bytes => (long)Count * Unsafe.SizeOf<T>();

    public readonly ref T this[int number] => ref _items[number];

    public readonly Span<T> this[Run run] => _items.AsSpan(run.First, run.Count);

    /// <summary>Adds an item, and returns its number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(in T item)
    {
        if (Count == _items.Length)
        {
            Array.Resize(ref _items, RoomFor(Count));
        }

        _items[Count] = item;
        return Count++;
    }

    /// <summary>Adds items for the caller to set.</summary>
    public ArraySegment<T> Append(int count)
    {
        if ((Count += count) > _items.Length)
        {
            Array.Resize(ref _items, RoomFor(Count));
        }

        return new(_items, Count - count, count);
    }

    /// <summary>Gives back the room that it had kept for more.</summary>
    public void Trim() => Array.Resize(ref _items, Count);

    /// <summary>The items that were added since there were so many.</summary>
    public readonly Run Since(int first) => new(first, Count - first);

    // A large one grows by less, since its spare room stays resident.
    private static int RoomFor(int count) => count + count / (count < 1 << 14 ? 2 : 5) + 16;
}

/// <summary>Consecutive items of an <see cref="Arena{T}"/>.</summary>
internal readonly record struct Run(int First, int Count)
{
    public static Run Unknown => new(-1, 0);

    public bool IsKnown => First >= 0;
}
