using System.Runtime.CompilerServices;

namespace AsrEngine.Decoding.Search;

internal enum TraceKind
{
    /// <summary>A word ended just before the frame. The first record of all is one too, with no spelling.</summary>
    WordEnd,

    /// <summary>The path entered an HMM state at the frame.</summary>
    State,

    /// <summary>Another path, which the lattice keeps, met this one and lost.</summary>
    Merge,
}

/// <summary>One event on a path. Which fields mean something depends on the kind.</summary>
internal struct TraceRecord
{
    public TraceKind Kind;
    public int Previous, Frame;

    /// <summary>The spelling of the word, or the HMM state.</summary>
    public int Label;

    /// <summary>The grammar state after the word; the unit, if the state begins one, else -1; or the loser's record.</summary>
    public int Detail;

    /// <summary>A hash of the path's words, fillers aside.</summary>
    public int History;

    /// <summary>How far behind the nearest competitor with other words is, of those merged since the last word.</summary>
    public float RunnerUp;

    /// <summary>How far behind the loser was.</summary>
    public float Loss;

    /// <summary>The whole score of the path at the end of the word.</summary>
    public double Score;
}

/// <summary>
/// The past of all paths, as records that point to earlier records. Most belong to paths that were soon pruned,
/// so they are swept away from time to time, and memory follows the length of the result and not the effort of the search.
/// </summary>
internal sealed class Traceback
{
    public const int Origin = 0;

    private const int FirstSweep = 1 << 14;

    private TraceRecord[] _records = new TraceRecord[1 << 10];
    private float[] _slack = [];
    private int[] _moved = [];
    private int _nextSweep;

    public int Count { get; private set; }

    public bool IsDueForSweep => Count >= _nextSweep;

    /// <summary>Losers further behind than this are forgotten.</summary>
    public float LatticeBeam { get; private set; }

    public ref readonly TraceRecord this[int record] => ref _records[record];

    public void Reset(int grammarState, float latticeBeam)
    {
        (Count, _nextSweep, LatticeBeam) = (1, FirstSweep, latticeBeam);
        _records[Origin] = new() { Label = -1, Detail = grammarState, RunnerUp = float.PositiveInfinity };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int AddState(int previous, int frame, int state, int unit)
    {
        ref TraceRecord record = ref Append(TraceKind.State, previous);
        (record.Frame, record.Label, record.Detail) = (frame, state, unit);
        return Count - 1;
    }

    /// <summary>Records the end of a word. <paramref name="word"/> is its number in the grammar, or -1 for a filler.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int AddWordEnd(int previous, int frame, int spelling, int word, int grammarState, double score)
    {
        (int history, float runnerUp) = (_records[previous].History, _records[previous].RunnerUp);
        ref TraceRecord record = ref Append(TraceKind.WordEnd, previous);
        (record.Frame, record.Label, record.Detail, record.Score) = (frame, spelling, grammarState, score);
        record.History = word < 0 ? history : (history + word + 1) * 0x2C9277B5 ^ (history >>> 15);
        record.RunnerUp = word < 0 ? runnerUp : float.PositiveInfinity;
        return Count - 1;
    }

    /// <summary>
    /// Returns the winner's trace with the loser remembered, if that is worth while. A loser with the winner's words differs
    /// only in timing, and matters only if it brings a closer competitor with it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Merge(int winner, int loser, float loss)
    {
        (int history, float runnerUp) = (_records[winner].History, _records[winner].RunnerUp);
        bool isSameWords = history == _records[loser].History;
        float competitor = isSameWords ? loss + _records[loser].RunnerUp : loss;
        if (!(competitor <= LatticeBeam) || (isSameWords && competitor >= runnerUp))
        {
            return winner;
        }

        ref TraceRecord record = ref Append(TraceKind.Merge, winner);
        (record.Detail, record.Loss, record.History, record.RunnerUp) = (loser, loss, history, Math.Min(runnerUp, competitor));
        return Count - 1;
    }

    /// <summary>Keeps only what the living tokens lead back to, and tells them where it went.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sweep(ReadOnlySpan<float> scores, Span<int> traces)
    {
        Span<float> slack = ClearSlack();
        for (int token = 0; token < scores.Length; token++)
        {
            traces[token] = scores[token] > float.NegativeInfinity ? traces[token] : Origin;
            slack[traces[token]] = 0;
        }

        SpreadSlack(slack);
        Compact(slack);
        for (int token = 0; token < scores.Length; token++)
        {
            traces[token] = _moved[traces[token]];
        }

        _nextSweep = Math.Max(FirstSweep, 2 * Count);
    }

    /// <summary>For each record, how much worse than the path of <paramref name="last"/> the best path through it is.</summary>
    public ReadOnlySpan<float> SlackFrom(int last)
    {
        Span<float> slack = ClearSlack();
        slack[last] = 0;
        SpreadSlack(slack);
        return slack;
    }

    private Span<float> ClearSlack()
    {
        if (_slack.Length < Count)
        {
            (_slack, _moved) = (new float[_records.Length], new int[_records.Length]);
        }

        Span<float> slack = _slack.AsSpan(0, Count);
        slack.Fill(float.PositiveInfinity);
        slack[Origin] = 0;
        return slack;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SpreadSlack(Span<float> slack)
    {
        for (int i = slack.Length - 1; i > Origin; i--)
        {
            if (slack[i] < float.PositiveInfinity)
            {
                ref TraceRecord record = ref _records[i];
                slack[record.Previous] = float.MinNative(slack[record.Previous], slack[i]);
                if (record.Kind == TraceKind.Merge && slack[i] + record.Loss <= LatticeBeam)
                {
                    slack[record.Detail] = float.MinNative(slack[record.Detail], slack[i] + record.Loss);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Compact(Span<float> slack)
    {
        Count = 0;
        for (int i = 0; i < slack.Length; i++)
        {
            if (slack[i] == float.PositiveInfinity)
            {
                continue;
            }

            TraceRecord record = _records[i];
            record.Previous = _moved[record.Previous];
            if (record.Kind == TraceKind.Merge)
            {
                if (slack[i] + record.Loss > LatticeBeam)
                {
                    _moved[i] = record.Previous;
                    continue;
                }

                record.Detail = _moved[record.Detail];
            }

            _moved[i] = Count;
            _records[Count++] = record;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref TraceRecord Append(TraceKind kind, int previous)
    {
        if (Count == _records.Length)
        {
            Array.Resize(ref _records, Count + Count / 2);
        }

        ref TraceRecord record = ref _records[Count++];
        (record.Kind, record.Previous) = (kind, previous);
        return ref record;
    }
}
