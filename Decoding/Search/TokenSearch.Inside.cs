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
    private Hearing[] _hearings = [];
    private Exit[] _exits = [];
    private int _hearingCount, _exitCount;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveInsideHmms()
    {
        (_previous, _tokens) = (_tokens, _previous);
        _tokens.Reserve(_previous.Count);
        (_tokens.Count, _exitCount, _shift, _best) = (0, 0, _best > Dead ? _best : 0, Dead);
        _tokens.AddEmpty(ReservedCells * CellSize);
        if (IsEqualized && _hearings.Length < _previous.Count)
        {
            _hearings = new Hearing[2 * _previous.Count];
        }

        ReadOnlySpan<float> heard = IsEqualized ? _unheard : Scores.Row(Frame);
        ViterbiStep step =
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
        if (IsEqualized)
        {
            HearThroughEqualizer();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void HearThroughEqualizer()
    {
        Span<Hearing> hearings = _hearings.AsSpan(0, _hearingCount);
        _equalizer!.ExtendAll(_tokens.Paths, Frame, hearings);
        (float[] scores, float best) = (_tokens.Scores, Dead);
        foreach (Hearing hearing in hearings)
        {
            best = float.MaxNative(scores[hearing.Token] += hearing.Score - _shift, best);
        }

        (_best, _hearingCount) = (best, 0);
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
                if (IsEqualized && _tokens.Scores[place] > Dead)
                {
                    _hearings[_hearingCount++] = new(place, state);
                }
                else if (_tokens.Scores[place] > Dead)
                {
                    _tokens.Scores[place] += Scores.Score(Frame, state) - _shift;
                }

                best = float.MaxNative(_tokens.Scores[place], best);
            }
        }

        return best;
    }

    /// <summary>The fast path, with the same results.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float MoveAlongChain(in ViterbiStep step, in NodeCore node, int number)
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

        if (IsEqualized && best > Dead)
        {
            CarryPaths(node.Chain!, node.Slot, entry, arrived);
        }

        _tokens.Count = last + 1;
        NoteExit(number, last, node.Exit);
        return best;
    }

    /// <summary>Gives each token of a chain the state of the path that won its place, and lists the living ones.</summary>
    /// <remarks>Like <see cref="ViterbiStep"/>, it has no branches and checks no bounds. Spare positions hold no token.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CarryPaths(ChainLinks[] chain, int oldEntry, int entry, ulong arrived)
    {
        ref TPath here = ref _previous.Paths[oldEntry + 1], path = ref _tokens.Paths[entry + 1];
        ref float score = ref _tokens.Scores[entry + 1];
        ref Hearing hearings = ref _hearings[0];
        (int count, int position) = (_hearingCount, 0);
        foreach (ref ChainLinks links in chain.AsSpan())
        {
            Carry(ref here, ref path, ref score, ref hearings, links.State0, position++, entry, arrived, ref count);
            Carry(ref here, ref path, ref score, ref hearings, links.State1, position++, entry, arrived, ref count);
            Carry(ref here, ref path, ref score, ref hearings, links.State2, position++, entry, arrived, ref count);
            Carry(ref here, ref path, ref score, ref hearings, links.State3, position++, entry, arrived, ref count);
        }

        _hearingCount = count;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Carry(
            ref TPath before, ref TPath paths, ref float scores, ref Hearing hearings,
            int state, int position, int entry, ulong arrived, ref int count)
        {
            Unsafe.Add(ref paths, position) = Unsafe.Add(ref before, position - (int)(arrived >> position & 1));
            Unsafe.Add(ref hearings, count) = new(entry + 1 + position, state);
            count += Unsafe.Add(ref scores, position) > Dead ? 1 : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private float ScoreAndMoveAgain(in ViterbiStep step, in NodeCore node, int number, int entry)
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

        // An equalizer has yet to score the frame. No dead token may be listed, since its place can go to another.
        float least = IsEqualized ? float.MinValue : float.MaxNative(_best - _options.Beam, float.MinValue);
        _exits[_exitCount] = new(node, token, logProbability);
        _exitCount += _tokens.Scores[token] + logProbability >= least ? 1 : 0;
    }

    private readonly record struct Exit(int Node, int Token, float LogProbability);
}
