using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace AsrEngine.Decoding.Search;

/// <summary>
/// The loops that run over all the <see cref="Places"/> at every frame. They have no branches on the scores, since which token
/// wins is too hard for the processor to predict. A place that needs more work gets a bit in a mask.
/// </summary>
/// <remarks>They check no bounds: the arrays have a margin, and a place's state is the model's.</remarks>
internal static class ViterbiStep
{
    /// <summary>The most places that one mask covers.</summary>
    public const int MaskPlaces = 64;

    private const int Width = Places.Margin;

    /// <summary>Moves the tokens of chains, in which each can only stay or move up by one. Other places get no token.</summary>
    /// <returns>
    /// The places that were won by a token from the place before, and those where two tokens with different traces met.
    /// </returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (ulong Arrived, ulong Contested) Move<TPath>(
        Places places, TokenArray<TPath> old, TokenArray<TPath> moved, int first, int count, float threshold, bool wantsMasks)
        where TPath : struct
    {
        ref float oldScores = ref old.Scores[first - 1], scores = ref moved.Scores[first];
        ref int oldTraces = ref old.Traces[first - 1], traces = ref moved.Traces[first];
        ref float arriveWeights = ref places.Arrive[first], stayWeights = ref places.Stay[first];
        Vector256<float> dead = Vector256.Create(float.NegativeInfinity), lowest = Vector256.Create(threshold);
        ulong arrived = 0, contested = 0;
        for (nuint i = 0; i < (uint)count; i += Width)
        {
            Vector256<float> before = Vector256.LoadUnsafe(ref oldScores, i), here = Vector256.LoadUnsafe(ref oldScores, i + 1);
            Vector256<float> arrive = Vector256.ConditionalSelect(
                Vector256.GreaterThan(before, lowest), before + Vector256.LoadUnsafe(ref arriveWeights, i), dead);
            Vector256<float> stay = Vector256.ConditionalSelect(
                Vector256.GreaterThan(here, lowest), here + Vector256.LoadUnsafe(ref stayWeights, i), dead);
            Vector256<int> beforeTrace = Vector256.LoadUnsafe(ref oldTraces, i);
            Vector256<int> hereTrace = Vector256.LoadUnsafe(ref oldTraces, i + 1);
            Vector256<int> stays = Vector256.GreaterThan(stay, arrive).AsInt32();
            Vector256.MaxNative(stay, arrive).StoreUnsafe(ref scores, i);
            Vector256.ConditionalSelect(stays, hereTrace, beforeTrace).StoreUnsafe(ref traces, i);
            if (wantsMasks)
            {
                Vector256<int> canArrive = Vector256.GreaterThan(arrive, dead).AsInt32();
                Vector256<int> meet =
                    canArrive & Vector256.GreaterThan(stay, dead).AsInt32() & ~Vector256.Equals(hereTrace, beforeTrace);
                arrived |= (ulong)(canArrive & ~stays).ExtractMostSignificantBits() << (int)i;
                contested |= (ulong)meet.ExtractMostSignificantBits() << (int)i;
            }
        }

        return (arrived, contested);
    }

    /// <summary>
    /// Adds each place's acoustic score, less <paramref name="shift"/>, and raises <paramref name="best"/>. It stops before the
    /// first <see cref="Places.Margin"/> places of which one has a token but no score yet, and returns where that is.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static int AddAcousticScores(
        Places places, float[] tokenScores, int first, int end, ReadOnlySpan<float> acousticScores, float shift, ref float best)
    {
        ref float scores = ref tokenScores[0], fits = ref MemoryMarshal.GetReference(acousticScores);
        ref int states = ref places.States[0];
        Vector256<float> leaders = Vector256.Create(best), shifts = Vector256.Create(shift);
        nuint i = (uint)first;
        for (; i < (uint)end; i += Width)
        {
            ref int next = ref Unsafe.Add(ref states, i);
            var fit = Vector256.Create(Gather(ref fits, ref next), Gather(ref fits, ref Unsafe.Add(ref next, Width / 2)));
            Vector256<float> score = Vector256.LoadUnsafe(ref scores, i) + (fit - shifts);
            if (Vector256.GreaterThan(score, Vector256.Create(ScoreCache.Unscored / 2)).ExtractMostSignificantBits() != 0)
            {
                break;
            }

            score.StoreUnsafe(ref scores, i);
            leaders = Vector256.MaxNative(score, leaders);
        }

        Vector128<float> half = Vector128.MaxNative(leaders.GetLower(), leaders.GetUpper());
        best = float.MaxNative(float.MaxNative(half[0], half[1]), float.MaxNative(half[2], half[3]));
        return (int)i;
    }

    /// <summary>The places whose tokens are still above the threshold once they have left their HMM.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Leaving(Places places, float[] tokenScores, int first, int count, float threshold)
    {
        ref float scores = ref tokenScores[first], weights = ref places.Exit[first];
        ulong leaving = 0;
        for (nuint i = 0; i < (uint)count; i += Width)
        {
            Vector256<float> score = Vector256.LoadUnsafe(ref scores, i) + Vector256.LoadUnsafe(ref weights, i);
            leaving |= (ulong)Vector256.GreaterThan(score, Vector256.Create(threshold)).ExtractMostSignificantBits() << (int)i;
        }

        return leaving & ulong.MaxValue >> MaskPlaces - count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Gather(ref float values, ref int indices) => Vector128.Create(
        Unsafe.Add(ref values, (uint)indices), Unsafe.Add(ref values, (uint)Unsafe.Add(ref indices, 1)),
        Unsafe.Add(ref values, (uint)Unsafe.Add(ref indices, 2)), Unsafe.Add(ref values, (uint)Unsafe.Add(ref indices, 3)));
}
