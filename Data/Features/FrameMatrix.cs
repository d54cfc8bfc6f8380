using System.Buffers;

namespace AsrEngine.Data.Features;

/// <summary>A row of numbers per frame, stored contiguously. It grows as audio arrives.</summary>
/// <remarks>Any number of threads may read a matrix that no one is writing.</remarks>
public sealed class FrameMatrix
{
    // The pool never lets go of an array, so it is not asked for those of long recordings.
    private const int MostBorrowed = 1 << 18;

    private float[] _values;
    private float[]? _borrowed;
    private int _firstKept;

    /// <summary>A matrix of zeros.</summary>
    public FrameMatrix(int width, int count = 0)
        : this(width, new float[width * count])
    {
    }

    /// <summary>Wraps <paramref name="values"/>, row after row, without copying.</summary>
    public FrameMatrix(int width, float[] values)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(width);
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length % width, 0, nameof(values));
        (Width, Count, _values) = (width, values.Length / width, values);
    }

    /// <summary>The numbers in each frame.</summary>
    public int Width { get; }

    /// <summary>The frames so far.</summary>
    public int Count { get; private set; }

    /// <summary>All frames, row after row.</summary>
    public Span<float> Values => Rows(0, Count);

    /// <summary>Whether more frames may come, because the audio has not ended.</summary>
    internal bool IsGrowing { get; set; }

    /// <summary>One frame.</summary>
    public Span<float> this[int frame] => Rows(frame, 1);

    /// <summary>Consecutive frames, row after row.</summary>
    public Span<float> Rows(int first, int count) =>
        _values.AsSpan(0, (Count - _firstKept) * Width).Slice((first - _firstKept) * Width, count * Width);

    /// <summary>One frame, where the first and last stand in for those beyond the ends.</summary>
    public Span<float> Clamped(int frame) => this[Math.Clamp(frame, 0, Count - 1)];

    /// <summary>Adds frames and returns them, for the caller to fill.</summary>
    public Span<float> Append(int count = 1)
    {
        int needed = (Count - _firstKept + count) * Width;
        if (needed > _values.Length)
        {
            Array.Resize(ref _values, Math.Max(needed, _values.Length + _values.Length / 2));
        }

        Count += count;
        return Rows(Count - count, count);
    }

    /// <summary>A copy of some columns.</summary>
    public FrameMatrix Columns(int first, int count)
    {
        FrameMatrix copy = new(count, Count);
        for (int t = 0; t < Count; t++)
        {
            this[t].Slice(first, count).CopyTo(copy[t]);
        }

        return copy;
    }

    /// <summary>Makes room for so many frames in all, so that a long recording is not copied again and again.</summary>
    internal void Reserve(int count) => Array.Resize(ref _values, Math.Max(_values.Length, (count - _firstKept) * Width));

    /// <summary>
    /// Makes room in an empty matrix with a pooled array, for frames that are soon done with. Every garbage collection stops
    /// all the threads, and frames would be most of the garbage.
    /// </summary>
    internal void Borrow(int count)
    {
        if (Count == 0 && count <= MostBorrowed / Width)
        {
            _values = _borrowed = ArrayPool<float>.Shared.Rent(count * Width);
            Array.Clear(_values, 0, count * Width);
        }
    }

    /// <summary>Frees all the frames, if their room was borrowed.</summary>
    internal void GiveBack()
    {
        if (_borrowed is not null)
        {
            ArrayPool<float>.Shared.Return(_borrowed);
            (_values, _borrowed, _firstKept) = ([], null, Count);
        }
    }

    /// <summary>Frees the frames before <paramref name="frame"/>. The rest keep their numbers.</summary>
    internal void Forget(int frame)
    {
        if (frame > _firstKept)
        {
            Rows(frame, Count - frame).CopyTo(_values);
            _firstKept = frame;
        }
    }
}
