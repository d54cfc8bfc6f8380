using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace AsrEngine.Decoding.Search;

/// <summary>
/// The head of a path, on its way to a cell. It points to the path's state, which is copied only if it gets there.
/// </summary>
internal readonly ref struct Token<TPath>
    where TPath : struct
{
    /// <summary>What an equalizer has learned along the path.</summary>
    public readonly ref readonly TPath Path;

    public Token(float score, int trace, ref readonly TPath path)
    {
        (Score, Trace) = (score, trace);
        Path = ref path;
    }

    /// <summary>Relative to a recent best. Minus infinity where there is no path.</summary>
    public float Score { get; init; }

    /// <summary>Its last <see cref="Traceback"/> record.</summary>
    public int Trace { get; init; }

    public bool IsAlive => Score > float.NegativeInfinity;

    public Token<TPath> Plus(float weight) => new(Score + weight, Trace, in Path);
}

/// <summary>The state of a path in the plain search.</summary>
internal readonly struct NoPath;

/// <summary>
/// Where a path has got to: its whole score, its last <see cref="Traceback"/> record, and the place of its token.
/// </summary>
internal readonly record struct PathEnd(double Score, int Trace, int Token)
{
    public bool IsAlive => Score > double.NegativeInfinity;
}

/// <summary>Tokens stored field by field, so that a vector can load the scores of neighbours.</summary>
internal sealed class TokenArray<TPath>
    where TPath : struct
{
    /// <summary>A constant to the compiler, which drops all work on paths from the plain search.</summary>
    public static bool HasPaths
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => typeof(TPath) != typeof(NoPath);
    }

    public float[] Scores { get; private set; } = [];

    public int[] Traces { get; private set; } = [];

    public TPath[] Paths { get; private set; } = [];

    public int Count { get; set; }

    public Token<TPath> this[int place]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Scores[place], Traces[place], in PathAt(place));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set
        {
            (Scores[place], Traces[place]) = (value.Score, value.Trace);
            if (HasPaths)
            {
                Paths[place] = value.Path;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref TPath PathAt(int place) => ref HasPaths ? ref Paths[place] : ref Unsafe.NullRef<TPath>();

    /// <summary>Appends places that hold no path, and returns the first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int AddEmpty(int count)
    {
        int first = Count;
        Reserve(Count = first + count);
        foreach (ref float score in Scores.AsSpan(first, count))
        {
            score = float.NegativeInfinity;
        }

        return first;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int count)
    {
        if (count + Places.Margin > Scores.Length)
        {
            Grow(count + count / 4 + Places.Margin);
        }
    }

    /// <summary>Puts a score and its trace in a place if they beat what is there, without a branch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void KeepBetter(int place, float score, int trace)
    {
        ref float heldScore = ref Scores[place];
        ref int heldTrace = ref Traces[place];
        heldTrace ^= (heldTrace ^ trace) & -(score > heldScore ? 1 : 0);
        heldScore = float.MaxNative(score, heldScore);
    }

    /// <summary>Copies tokens, and perhaps a few after them, and tells whether any of them is above a threshold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool CopyTo(TokenArray<TPath> other, int from, int to, int count, float threshold)
    {
        uint above = 0;
        for (int i = 0; i < count; i += Vector128<float>.Count)
        {
            Vector128<float> scores = Vector128.Create(Scores, from + i);
            scores.CopyTo(other.Scores, to + i);
            Vector128.Create(Traces, from + i).CopyTo(other.Traces, to + i);
            uint own = (1u << Math.Min(count - i, Vector128<float>.Count)) - 1;
            above |= Vector128.GreaterThan(scores, Vector128.Create(threshold)).ExtractMostSignificantBits() & own;
        }

        if (HasPaths)
        {
            Paths.AsSpan(from, count).CopyTo(other.Paths.AsSpan(to));
        }

        return above != 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int BestOf(int first, int count)
    {
        int best = first;
        for (int i = first + 1; i < first + count; i++)
        {
            best = Scores[i] > Scores[best] ? i : best;
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int WorstOf(int first, int count)
    {
        int worst = first;
        for (int i = first + 1; i < first + count; i++)
        {
            worst = Scores[i] < Scores[worst] ? i : worst;
        }

        return worst;
    }

    private void Grow(int size)
    {
        static T[] Resized<T>(T[] array, int size)
        {
            Array.Resize(ref array, size);
            return array;
        }

        (Scores, Traces, Paths) = (Resized(Scores, size), Resized(Traces, size), HasPaths ? Resized(Paths, size) : Paths);
    }
}
