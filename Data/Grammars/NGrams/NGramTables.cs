using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>A history: its arcs end where the next state's begin. They are sorted by word, sentence marks first.</summary>
internal record struct NGramState(int FirstArc, BackOff BackOff);

/// <summary>
/// The states and arcs of an <see cref="NGramModel"/>, as a packed column for each field: some 8 bytes for an n-gram. A weight is
/// stored as its position in a list of all that differ, so nothing is rounded.
/// </summary>
/// <param name="Columns">Each state's first arc, back-off state and weight; then each arc's word, next state and weight.</param>
/// <param name="WeightBytes">That list, as floats.</param>
/// <remarks>One more state ends the last one's arcs. Whoever reads a mapped file must keep this alive until done.</remarks>
internal sealed record NGramTables(PackedNumbers[] Columns, ReadOnlyMemory<byte> WeightBytes)
{
    public const int ColumnCount = 6;

    private const int Root = NGramTrie.Root, FirstWord = NGramTrie.StartMark;

    public int StateCount => FirstArcs.Count - 1;

    private PackedNumbers FirstArcs => Columns[0];

    private PackedNumbers BackOffStates => Columns[1];

    private PackedNumbers BackOffWeights => Columns[2];

    private PackedNumbers Words => Columns[3];

    private PackedNumbers NextStates => Columns[4];

    private PackedNumbers ArcWeights => Columns[5];

    private ReadOnlySpan<float> Weights => MemoryMarshal.Cast<byte, float>(WeightBytes.Span);

    /// <summary>Packs states and arcs. A number that is too low to be one becomes too high.</summary>
    public static NGramTables Of(NGramState[] states, WordArc[] arcs)
    {
        Dictionary<int, int> positions = [];
        int PositionOf(float weight)
        {
            int bits = BitConverter.SingleToInt32Bits(weight);
            return positions.TryGetValue(bits, out int position) ? position : positions[bits] = positions.Count;
        }

        static PackedNumbers Column<T>(T[] rows, Func<T, int> field) =>
            PackedNumbers.Of(rows.Length, row => (int)Math.Min((uint)field(rows[row]), int.MaxValue));

        PackedNumbers[] columns =
        [
            Column(states, state => state.FirstArc),
            Column(states, state => state.BackOff.State),
            Column(states, state => PositionOf(state.BackOff.LogWeight)),
            Column(arcs, arc => arc.Word - FirstWord),
            Column(arcs, arc => arc.Next),
            Column(arcs, arc => PositionOf(arc.LogProbability)),
        ];
        int[] weights = [.. positions.OrderBy(entry => entry.Value).Select(entry => entry.Key)];
        return new(columns, MemoryMarshal.AsBytes(weights.AsSpan()).ToArray());
    }

    public BackOff BackOffOf(int state) => new(BackOffStates.Values[state], Weights[BackOffWeights.Values[state]]);

    /// <summary>The arcs of a state, from those of one word on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public WordArc[] ArcsOf(int state, int firstWord = FirstWord)
    {
        int first = FirstFrom(state, firstWord, out int end);
        PackedNumbers.Reader words = Words.Values, nextStates = NextStates.Values, positions = ArcWeights.Values;
        ReadOnlySpan<float> weights = Weights;
        var arcs = new WordArc[end - first];
        for (int i = 0; i < arcs.Length; i++)
        {
            arcs[i] = new(words[first + i] + FirstWord, nextStates[first + i], weights[positions[first + i]]);
        }

        return arcs;
    }

    /// <summary>A state's own arc for a word, if it has one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public WordArc? Find(int state, int word) =>
        FirstFrom(state, word, out int end) is var arc && arc < end && Words.Values[arc] + FirstWord == word
            ? new(word, NextStates.Values[arc], Weights[ArcWeights.Values[arc]])
            : null;

    /// <summary>Whether every number stays in its table, and all backing off ends. A checksum alone can be made to fit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool AreSound(int wordCount)
    {
        ReadOnlySpan<float> weights = Weights;
        PackedNumbers.Reader firstArcs = FirstArcs.Values, shorter = BackOffStates.Values, positions = BackOffWeights.Values;
        bool isSound = StateCount > 0 && BackOffStates.Count == FirstArcs.Count && BackOffWeights.Count == FirstArcs.Count
            && NextStates.Count == Words.Count && ArcWeights.Count == Words.Count
            && firstArcs[Root] == 0 && firstArcs[StateCount] == Words.Count
            && Words.AreAllBelow(wordCount - FirstWord) && NextStates.AreAllBelow(StateCount)
            && ArcWeights.AreAllBelow(weights.Length) && BackOffWeights.AreAllBelow(weights.Length);
        for (int state = Root, count = StateCount; isSound && state < count; state++)
        {
            isSound = firstArcs[state] <= firstArcs[state + 1] && shorter[state] < Math.Max(state, 1)
                && float.IsFinite(weights[positions[state]]);
        }

        foreach (float weight in weights)
        {
            isSound &= weight < float.PositiveInfinity;
        }

        return isSound;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FirstFrom(int state, int word, out int end)
    {
        PackedNumbers.Reader firstArcs = FirstArcs.Values, words = Words.Values;
        int low = firstArcs[state], high = end = firstArcs[state + 1];
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = words[middle] + FirstWord < word ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
