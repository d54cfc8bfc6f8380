using System.Numerics;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;

namespace AsrEngine.Decoding.Search;

// The Viterbi step: score_j(t) = max_i (score_i(t - 1) + ln a_ij) + ln b_j(x_t).
internal sealed partial class TokenSearch<TPath>
{
    // An equalizer's scores differ from path to path, so its tokens move with these zeros and hear the frame afterwards.
    private readonly float[] _unheard = new float[IsEqualized ? network.Graph.Model.Mixtures.Count : 0];
    private Exit[] _exits = [];
    private int _exitCount;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveInsideHmms()
    {
        (_previous, _tokens) = (_tokens, _previous);
        _tokens.Reserve(_previous.Count);
        (_tokens.Count, _exitCount, _shift, _best) = (0, 0, _best > Dead ? _best : 0, Dead);
        _tokens.AddEmpty(ReservedCells * CellSize);
        ReadOnlySpan<float> heard = IsEqualized ? _unheard : Scores.Row(Frame);
        ChainStep step =
            new(_previous.Scores, _previous.Traces, _tokens.Scores, _tokens.Traces, heard, _threshold, IsEqualized ? 0 : _shift);
        bool allowsFastPath = !IsEqualized || _equalizer!.AllowsFastPath;
        int kept = 0;
        foreach (int number in _active.AsSpan(0, _activeCount))
        {
            ref NodeCore node = ref Network.Core(number);
            int entry = _tokens.Count;
            float best = allowsFastPath && node.Chain is not null
                ? MoveAlongChain(in step, in node, number)
                : MoveByTransitions(in node, number);
            if (best > Dead)
            {
                (node.Slot, _best, _active[kept++]) = (entry, float.MaxNative(best, _best), number);
            }
            else
            {
                (node.Slot, _tokens.Count) = (NodeCore.Idle, entry);
            }
        }

        (_activeCount, _offset) = (kept, _offset + _shift);
    }

    /// <summary>
    /// Moves the tokens of any HMM into new cells, scores the frame, lists its exits, and returns the best score.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float MoveByTransitions(in NodeCore node, int number)
    {
        Allophone hmm = Network[number].Hmm!;
        int first = _tokens.AddEmpty((1 + hmm.States.Length) * CellSize) + CellSize;
        foreach (Move move in hmm.Moves)
        {
            int cell = first + move.To * CellSize;
            for (int source = node.Slot + (move.From + 1) * CellSize, end = source + CellSize; source < end; source++)
            {
                float score = _previous.Scores[source] + move.LogProbability;
                if (_previous.Scores[source] > _threshold && IsWorthOffering(score, cell))
                {
                    int trace = _previous.Traces[source];
                    trace = _options.Detail == SearchDetail.States && move.From != move.To
                        ? Traceback.AddState(trace, Frame, hmm.States[move.To], move.From == Transition.Entry ? hmm.Unit : -1)
                        : trace;
                    Offer(cell, new(score, trace, in _previous.PathAt(source)));
                }
            }
        }

        float best = Hear(hmm.States, first);
        foreach (Move exit in hmm.Exits)
        {
            for (int k = 0; k < CellSize; k++)
            {
                NoteExit(number, first + exit.From * CellSize + k, exit.LogProbability);
            }
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Hear(int[] states, int place)
    {
        float best = Dead;
        foreach (int state in states)
        {
            for (int end = place + CellSize; place < end; place++)
            {
                if (_tokens.Scores[place] > Dead)
                {
                    float heard = IsEqualized
                        ? _equalizer!.Extend(ref _tokens.Paths[place], Frame, state)
                        : Scores.Score(Frame, state);
                    best = float.MaxNative(_tokens.Scores[place] += heard - _shift, best);
                }
            }
        }

        return best;
    }

    /// <summary>The fast path, with the same results.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float MoveAlongChain(in ChainStep step, in NodeCore node, int number)
    {
        int entry = _tokens.Count, last = entry + node.Positions;
        float best = step.Move(node.Chain!, node.Slot, entry, out ulong arrived, out ulong contested);
        if (best >= ScoreCache.Unscored / 2)
        {
            best = ScoreAndMoveAgain(in step, in node, number, entry);
        }

        if (_options.Detail == SearchDetail.States && arrived != 0)
        {
            TraceArrivals(Network[number].Hmm!, entry, arrived);
        }
        else if (_options.Detail == SearchDetail.Lattice && contested != 0)
        {
            KeepRivals(in node, entry, contested);
        }

        best = IsEqualized ? CarryPaths(Network[number].Hmm!.States, node.Slot, entry, arrived) : best;
        _tokens.Count = last + 1;
        NoteExit(number, last, node.Exit);
        return best;
    }

    /// <summary>
    /// Gives each token of a chain the state of the path that won its place, and lets that path hear the frame.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float CarryPaths(int[] states, int oldEntry, int entry, ulong arrived)
    {
        float best = Dead;
        for (int position = 0, place = entry + 1; position < states.Length; position++, place++)
        {
            if (_tokens.Scores[place] > Dead)
            {
                _tokens.Paths[place] = _previous.Paths[oldEntry + position + 1 - (int)(arrived >> position & 1)];
                float heard = _equalizer!.Extend(ref _tokens.Paths[place], Frame, states[position]);
                best = float.MaxNative(_tokens.Scores[place] += heard - _shift, best);
            }
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private float ScoreAndMoveAgain(in ChainStep step, in NodeCore node, int number, int entry)
    {
        int[] states = Network[number].Hmm!.States;
        ReadOnlySpan<float> scores = _tokens.Scores.AsSpan(entry + 1, states.Length);
        for (int position = 0; position < scores.Length; position++)
        {
            if (scores[position] >= ScoreCache.Unscored / 2)
            {
                Scores.Score(Frame, states[position]);
            }
        }

        return step.Move(node.Chain!, node.Slot, entry, out _, out _);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void TraceArrivals(Allophone hmm, int entry, ulong positions)
    {
        for (; positions != 0; positions &= positions - 1)
        {
            int position = BitOperations.TrailingZeroCount(positions);
            ref int trace = ref _tokens.Traces[entry + 1 + position];
            trace = Traceback.AddState(trace, Frame, hmm.States[position], position == 0 ? hmm.Unit : -1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void KeepRivals(in NodeCore node, int entry, ulong positions)
    {
        for (; positions != 0; positions &= positions - 1)
        {
            int position = BitOperations.TrailingZeroCount(positions), before = node.Slot + position;
            int lane = position % ChainLinks.Width;
            ref ChainLinks links = ref node.Chain![position / ChainLinks.Width];
            float lead = _previous.Scores[before + 1] + links.Stay[lane] - (_previous.Scores[before] + links.Arrive[lane]);
            ref int trace = ref _tokens.Traces[entry + 1 + position];
            trace = Traceback.Merge(trace, _previous.Traces[lead > 0 ? before : before + 1], Math.Abs(lead));
        }
    }

    /// <summary>Lists a token that could leave its HMM, unless it is sure to fall outside the beam.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void NoteExit(int node, int token, float logProbability)
    {
        if (_exitCount == _exits.Length)
        {
            Array.Resize(ref _exits, 2 * _exitCount + 16);
        }

        float score = _tokens.Scores[token] + logProbability;
        _exits[_exitCount] = new(node, token, score);
        _exitCount += score >= _best - _options.Beam ? 1 : 0;
    }

    private readonly record struct Exit(int Node, int Token, float Score);
}
