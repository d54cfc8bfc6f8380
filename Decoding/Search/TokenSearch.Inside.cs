using System.Runtime.CompilerServices;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;

namespace AsrEngine.Decoding.Search;

// The Viterbi step: score_j(t) = max_i (score_i(t - 1) + ln a_ij) + ln b_j(x_t).
internal sealed partial class TokenSearch<TPath>
{
    private Exit[] _exits = new Exit[64];
    private int _exitCount;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveInsideHmms()
    {
        if (_previous.Length < _tokenCount)
        {
            _previous = new Token<TPath>[_tokens.Length];
        }

        (_previous, _tokens, _tokenCount, _exitCount) = (_tokens, _previous, 0, 0);
        AddCells(ReservedCells);
        float shift = _best > Dead ? _best : 0, best = Dead;
        bool takesShortcut = !IsEqualized && _options.Detail != SearchDetail.Lattice;
        int kept = 0;
        foreach (int active in _active.AsSpan(0, _activeCount))
        {
            NetworkNode node = Network[active];
            Allophone hmm = node.Hmm!;
            int first = _tokenCount;
            float bestHere = Dead;
            if (node.Best > _threshold && takesShortcut && hmm.Chain is { } chain)
            {
                bestHere = chain.Length == PhonePositions && _options.Detail == SearchDetail.Words
                    ? MoveAlongPhone(chain, node.Slot, shift)
                    : MoveAlongChain(chain, hmm.Unit, node.Slot, shift);
                NoteExit(active, _tokenCount - 1, hmm.ChainExit, best);
            }
            else if (node.Best > _threshold)
            {
                bestHere = MoveByTransitions(hmm, node.Slot, shift);
                NoteExits(active, hmm, first + CellSize, best);
            }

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
                }
            }
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void NoteExits(int node, Allophone hmm, int firstCell, float bestSoFar)
    {
        foreach (Move exit in hmm.Exits)
        {
            for (int k = 0; k < CellSize; k++)
            {
                NoteExit(node, firstCell + exit.From * CellSize + k, exit.LogProbability, bestSoFar);
            }
        }
    }

    /// <summary>Lists a token that could leave its HMM, unless it is sure to fall outside the beam.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void NoteExit(int node, int token, float logProbability, float bestSoFar)
    {
        if (_exitCount == _exits.Length)
        {
            Array.Resize(ref _exits, 2 * _exitCount);
        }

        float score = _tokens[token].Score + logProbability;
        _exits[_exitCount] = new(node, token, score);
        _exitCount += score >= bestSoFar - _options.Beam ? 1 : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Wins(float score, int cell) => score > _tokens[WorstIn(cell)].Score;

    private readonly record struct Exit(int Node, int Token, float Score);
}
