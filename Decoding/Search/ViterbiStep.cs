using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using AsrEngine.Decoding.Graphs;

namespace AsrEngine.Decoding.Search;

/// <summary>
/// The Viterbi step for the usual HMM, in which a token can only stay or move up by one. It takes four positions at a time
/// and has no branches, since which token wins is too hard for the processor to predict.
/// </summary>
/// <remarks>It checks no bounds: the token arrays have a margin, and a chain's states are the model's.</remarks>
internal readonly ref struct ViterbiStep(
    float[] oldScores, int[] oldTraces, float[] scores, int[] traces, ReadOnlySpan<float> heard, float threshold, float shift)
{
    private readonly ref float _oldScores = ref oldScores[0], _scores = ref scores[0];
    private readonly ref float _heard = ref MemoryMarshal.GetReference(heard);
    private readonly ref int _oldTraces = ref oldTraces[0], _traces = ref traces[0];

    /// <summary>Moves a chain's tokens, adds the frame's scores, and returns the best.</summary>
    /// <param name="chain">The HMM.</param>
    /// <param name="from">The place of its entry among the old tokens.</param>
    /// <param name="to">The place of its entry among the new ones.</param>
    /// <param name="arrived">A bit for each position that was won by a token from the position before.</param>
    /// <param name="contested">A bit for each position where two tokens with different traces met.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Move(ChainLinks[] chain, int from, int to, out ulong arrived, out ulong contested)
    {
        Vector128<float> dead = Vector128.Create(float.NegativeInfinity), lowest = Vector128.Create(threshold), best = dead;
        nuint source = (nuint)from, target = (nuint)to + 1;
        int position = 0;
        (Unsafe.Add(ref _scores, to), arrived, contested) = (float.NegativeInfinity, 0, 0);
        foreach (ref ChainLinks links in chain.AsSpan())
        {
            var before = Vector128.LoadUnsafe(ref _oldScores, source);
            var here = Vector128.LoadUnsafe(ref _oldScores, source + 1);
            var beforeTrace = Vector128.LoadUnsafe(ref _oldTraces, source);
            var hereTrace = Vector128.LoadUnsafe(ref _oldTraces, source + 1);
            var arrive = Vector128.ConditionalSelect(Vector128.GreaterThan(before, lowest), before + links.Arrive, dead);
            var stay = Vector128.ConditionalSelect(Vector128.GreaterThan(here, lowest), here + links.Stay, dead);
            var fit = Vector128.Create(Heard(links.State0), Heard(links.State1), Heard(links.State2), Heard(links.State3));
            Vector128<int> stays = Vector128.GreaterThan(stay, arrive).AsInt32();
            Vector128<float> score = Vector128.MaxNative(stay, arrive) + (fit - Vector128.Create(shift));
            score.StoreUnsafe(ref _scores, target);
            Vector128.ConditionalSelect(stays, hereTrace, beforeTrace).StoreUnsafe(ref _traces, target);
            best = Vector128.MaxNative(score, best);

            Vector128<int> canArrive = Vector128.GreaterThan(arrive, dead).AsInt32();
            Vector128<int> canStay = Vector128.GreaterThan(stay, dead).AsInt32();
            Vector128<int> meet = canArrive & canStay & ~Vector128.Equals(hereTrace, beforeTrace);
            arrived |= (ulong)(canArrive & ~stays).ExtractMostSignificantBits() << position;
            contested |= (ulong)meet.ExtractMostSignificantBits() << position;
            (source, target, position) = (source + ChainLinks.Width, target + ChainLinks.Width, position + ChainLinks.Width);
        }

        best = Vector128.MaxNative(best, Vector128.Shuffle(best, Vector128.Create(2, 3, 0, 1)));
        return float.MaxNative(best[0], best[1]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Heard(int state) => Unsafe.Add(ref _heard, (uint)state);
}
