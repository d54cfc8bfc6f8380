using System.Numerics;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;

namespace AsrEngine.Decoding.Search;

// The Viterbi step: score_j(t) = max_i (score_i(t - 1) + ln a_ij) + ln b_j(x_t).
internal sealed partial class TokenSearch<TPath>
{
    private TokenScore[] _hearings = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveInsideHmms()
    {
        SwapTokenArrays();
        _tokens.Reserve(_tokens.Count = _previous.Count);
        _places.Close(_tokens.Count);
        MoveAlongChains();
        foreach (int number in _branching)
        {
            MoveByTransitions(number);
        }
    }

    /// <summary>The fast path, with the results of <see cref="MoveByTransitions"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void MoveAlongChains()
    {
        bool wantsMasks = IsEqualized || _options.Detail != SearchDetail.Words;
        for (int first = FirstPlace; first < _tokens.Count; first += ViterbiStep.MaskPlaces)
        {
            int count = Math.Min(ViterbiStep.MaskPlaces, _tokens.Count - first);
            var (arrived, contested) = ViterbiStep.Move(_places, _previous, _tokens, first, count, _threshold, wantsMasks);
            if (_options.Detail == SearchDetail.States)
            {
                TraceArrivals(first, arrived);
            }
            else if (_options.Detail == SearchDetail.Lattice)
            {
                KeepRivals(first, contested);
            }

            if (IsEqualized)
            {
                CarryPaths(first, count, arrived);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void TraceArrivals(int first, ulong places)
    {
        for (; places != 0; places &= places - 1)
        {
            int place = first + BitOperations.TrailingZeroCount(places);
            ref int trace = ref _tokens.Traces[place];
            trace = Traceback.AddState(trace, Frame, _places.States[place], _places.Begins[place]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void KeepRivals(int first, ulong places)
    {
        for (; places != 0; places &= places - 1)
        {
            int place = first + BitOperations.TrailingZeroCount(places);
            float lead = _previous.Scores[place] + _places.Stay[place] - (_previous.Scores[place - 1] + _places.Arrive[place]);
            ref int trace = ref _tokens.Traces[place];
            trace = Traceback.Merge(trace, _previous.Traces[lead > 0 ? place - 1 : place], Math.Abs(lead));
        }
    }

    /// <summary>Gives each token the state of the path that won its place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CarryPaths(int first, int count, ulong arrived)
    {
        ReadOnlySpan<TPath> before = _previous.Paths.AsSpan(first - 1, count + 1);
        Span<TPath> paths = _tokens.Paths.AsSpan(first, count);
        for (int i = 0; i < paths.Length; i++, arrived >>= 1)
        {
            paths[i] = before[i + 1 - (int)(arrived & 1)];
        }
    }

    /// <summary>Moves the tokens of any HMM into its cells, which must be empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveByTransitions(int number)
    {
        Allophone hmm = Network[number].Hmm!;
        int first = Network[number].Slot + CellSize;
        foreach (Move move in hmm.Moves)
        {
            int cell = first + move.To * CellSize;
            for (int source = first + move.From * CellSize, end = source + CellSize; source < end; source++)
            {
                float score = _previous.Scores[source] + move.LogProbability;
                if (_previous.Scores[source] > _threshold && IsWorthOffering(score, _tokens, cell))
                {
                    int trace = _previous.Traces[source];
                    trace = _options.Detail == SearchDetail.States && move.From != move.To
                        ? Traceback.AddState(trace, Frame, hmm.States[move.To], move.From == Transition.Entry ? hmm.Unit : -1)
                        : trace;
                    Offer(_tokens, cell, new(score, trace, in _previous.PathAt(source)));
                }
            }
        }
    }

    /// <summary>Adds the frame's scores to the tokens, less the best of the frame before, and finds the new best.</summary>
    private void ScoreFrame()
    {
        float shift = _best > Dead ? _best : 0;
        (_offset, _best) = (_offset + shift, IsEqualized ? AddEqualizedScores(shift) : AddCachedScores(shift));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float AddCachedScores(float shift)
    {
        (float[] scores, int end, float best) = (_tokens.Scores, _tokens.Count, Dead);
        int next = FirstPlace;
        while ((next = ViterbiStep.AddAcousticScores(_places, scores, next, end, Scores.Row(Frame), shift, ref best)) < end)
        {
            for (int place = next; place < next + Places.Margin; place++)
            {
                if (scores[place] > Dead)
                {
                    Scores.Score(Frame, _places.States[place]);
                }
            }
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float AddEqualizedScores(float shift)
    {
        _hearings = _hearings.Length < _tokens.Count ? new TokenScore[2 * _tokens.Count] : _hearings;
        (TokenScore[] all, float[] scores, int[] states, int living) = (_hearings, _tokens.Scores, _places.States, 0);
        for (int place = FirstPlace, end = _tokens.Count; place < end; place++)
        {
            all[living] = new(place, states[place]);
            living += scores[place] > Dead ? 1 : 0;
        }

        Span<TokenScore> tokenScores = all.AsSpan(0, living);
        _equalizer!.ExtendAll(_tokens.Paths, Frame, tokenScores);
        float best = Dead;
        foreach (TokenScore tokenScore in tokenScores)
        {
            best = float.MaxNative(scores[tokenScore.Token] += tokenScore.Score - shift, best);
        }

        return best;
    }
}
