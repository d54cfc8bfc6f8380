using System.Runtime.CompilerServices;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;

namespace AsrEngine.Decoding.Search;

// The Viterbi step: score_j(t) = max_i (score_i(t - 1) + ln a_ij) + ln b_j(x_t).
internal sealed partial class TokenSearch<TPath>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveInsideHmms()
    {
        if (_previous.Length < _tokenCount)
        {
            _previous = new Token<TPath>[_tokens.Length];
        }

        (_previous, _tokens, _tokenCount, _living) = (_tokens, _previous, 0, 0);
        AddCells(ReservedCells);
        float shift = _best > Dead ? _best : 0, best = Dead;
        bool takesShortcut = !IsEqualized && _options.Detail != SearchDetail.Lattice;
        int kept = 0;
        foreach (int active in _active.AsSpan(0, _activeCount))
        {
            NetworkNode node = Network[active];
            Allophone hmm = node.Hmm!;
            int first = _tokenCount;
            float bestHere = node.Best <= _threshold ? Dead
                : takesShortcut && hmm.Chain is { } chain ? MoveAlongChain(chain, hmm.Unit, node.Slot, shift)
                : MoveByTransitions(hmm, node.Slot, shift);
            if (bestHere > Dead)
            {
                (node.Slot, node.Best, best) = (first, bestHere, float.MaxNative(best, bestHere));
                _active[kept++] = active;
            }
            else
            {
                (node.Slot, _tokenCount) = (NetworkNode.Idle, first);
            }
        }

        (_activeCount, _best, _offset) = (kept, best, _offset + shift);
    }

    /// <summary>Moves the tokens of any HMM into new cells, scores the frame, and returns the best score.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float MoveByTransitions(Allophone hmm, int oldEntry, float shift)
    {
        int first = AddCells(1 + hmm.States.Length) + CellSize;
        foreach (Move move in hmm.Moves)
        {
            foreach (ref Token<TPath> source in _previous.AsSpan(oldEntry + (move.From + 1) * CellSize, CellSize))
            {
                if (source.Score > _threshold)
                {
                    Token<TPath> token = source.Plus(move.LogProbability);
                    int cell = first + move.To * CellSize;
                    if (_options.Detail == SearchDetail.States && move.From != move.To && Wins(token.Score, cell))
                    {
                        int unit = move.From == Transition.Entry ? hmm.Unit : -1;
                        token.Trace = Traceback.AddState(token.Trace, Frame, hmm.States[move.To], unit);
                    }

                    Offer(cell, token);
                }
            }
        }

        float best = Dead;
        for (int position = 0; position < hmm.States.Length; position++)
        {
            foreach (ref Token<TPath> token in _tokens.AsSpan(first + position * CellSize, CellSize))
            {
                if (token.IsAlive)
                {
                    int state = hmm.States[position];
                    float heard = IsEqualized ? _equalizer!.Extend(ref token.Path, Frame, state) : Scores.Score(Frame, state);
                    token.Score += heard - shift;
                    best = float.MaxNative(token.Score, best);
                    _living++;
                }
            }
        }

        return best;
    }

    /// <summary>The same for the usual case: one plain token in each position, which can only stay or move up by one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float MoveAlongChain(ChainLink[] chain, int unit, int oldEntry, float shift)
    {
        ref Token<TPath> before = ref _previous.AsSpan(oldEntry, chain.Length + 1)[0];
        ref Token<TPath> target = ref _tokens.AsSpan(_tokenCount, chain.Length + 1)[0];
        (ScoreCache scores, int frame, float threshold) = (Scores, Frame, _threshold);
        bool tracesStates = _options.Detail == SearchDetail.States;
        float best = target.Score = Dead;
        int living = 0;
        foreach (ref ChainLink link in chain.AsSpan())
        {
            ref Token<TPath> here = ref Unsafe.Add(ref before, 1);
            target = ref Unsafe.Add(ref target, 1);
            target.Score = Dead;
            if (float.MaxNative(here.Score, before.Score) > threshold)
            {
                // Which of the two wins is too hard to predict for a branch, so a mask picks the trace.
                float stay = here.Score + link.Stay, arrive = before.Score + link.Arrive;
                int arrives = arrive > stay ? 1 : 0;
                target.Trace = here.Trace ^ ((here.Trace ^ before.Trace) & -arrives);
                if (tracesStates && arrives != 0)
                {
                    target.Trace = Traceback.AddState(before.Trace, frame, link.State, unit);
                }

                float score = float.MaxNative(stay, arrive) + (scores.Score(frame, link.State) - shift);
                (target.Score, best) = (score, float.MaxNative(score, best));
                living++;
            }

            before = ref here;
            unit = -1;
        }

        _tokenCount += chain.Length + 1;
        _living += living;
        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Wins(float score, int cell) => score > _tokens[WorstIn(cell)].Score;
}
