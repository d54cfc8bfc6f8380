using System.Runtime.CompilerServices;
using AsrEngine.Decoding.Graphs;

namespace AsrEngine.Decoding.Search;

// What happens between frames: tokens leave HMMs, meet at the junctions between words, and enter the next HMMs.
internal sealed partial class TokenSearch<TPath>
{
    private readonly List<int> _junctions = [];
    private float _bestWordEnd = Dead;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LeaveHmms()
    {
        foreach (Exit exit in _exits.AsSpan(0, _exitCount))
        {
            if (_tokens.Scores[exit.Token] + exit.LogProbability > _threshold)
            {
                Leave(exit.Node, _tokens[exit.Token].Plus(exit.LogProbability));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Leave(int node, Token<TPath> token)
    {
        foreach (NetworkArc arc in Network.Arcs(node))
        {
            Token<TPath> moved = token.Plus(arc.Weight);
            if (moved.Score <= _threshold)
            {
                break;
            }

            if (arc.Spelling >= 0)
            {
                EndWord(arc, moved);
                continue;
            }

            ref NodeCore target = ref Network.Core(arc.Target);
            if (target.Slot == NodeCore.Idle)
            {
                Activate(arc.Target, ref target);
            }

            Offer(target.Slot, moved);
            if (target.IsSkippable)
            {
                Leave(arc.Target, moved.Plus(Network[arc.Target].Hmm!.Tee!.Value.LogProbability));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Activate(int number, ref NodeCore node)
    {
        if (_activeCount == _active.Length)
        {
            Array.Resize(ref _active, 2 * _activeCount);
        }

        node.Slot = _tokens.AddEmpty((1 + node.Positions) * CellSize);
        _active[_activeCount++] = number;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EndWord(NetworkArc arc, Token<TPath> token)
    {
        int cell = Network.Core(arc.Target).Slot;
        if (cell == NodeCore.Idle || IsWorthOffering(token.Score, cell))
        {
            SpeltWord spelling = Network.Graph.Tree.Spellings[arc.Spelling];
            int word = spelling.IsFiller ? -1 : spelling.Number;
            int trace = Traceback.AddWordEnd(
                token.Trace, Frame, arc.Spelling, word, Network[arc.Target].GrammarState, _offset + token.Score);
            Gather(arc.Target, token with { Trace = trace });
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Gather(int number, Token<TPath> token)
    {
        ref NodeCore junction = ref Network.Core(number);
        if (junction.Slot == NodeCore.Idle)
        {
            junction.Slot = _tokens.AddEmpty(CellSize);
            _junctions.Add(number);
        }

        Offer(junction.Slot, token);
        _bestWordEnd = float.MaxNative(_bestWordEnd, token.Score);
    }

    /// <summary>
    /// Sends on the winners at each junction. A word that takes no time brings them to another, for another round.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CrossJunctions()
    {
        float threshold = _bestWordEnd - _options.WordEndBeam;
        for (int i = 0, round = 0, roundEnd = _junctions.Count; i < _junctions.Count; i++)
        {
            (round, roundEnd) = i == roundEnd ? (round + 1, _junctions.Count) : (round, roundEnd);
            int junction = _junctions[i], cell = Network.Core(junction).Slot;
            Network.Core(junction).Slot = NodeCore.Idle;
            for (int k = cell; k < cell + CellSize; k++)
            {
                Token<TPath> token = _tokens[k];
                _tokens.Scores[k] = Dead;
                if (token.IsAlive && round <= HmmNetwork.MostEmptyWords)
                {
                    Offer(WordEndCell * CellSize, token);
                    if (token.Score >= threshold)
                    {
                        Leave(junction, token);
                    }

                    Offer(SentenceEndCell * CellSize, token.Plus(Network.Final(junction)));
                }
            }
        }

        _junctions.Clear();
        _bestWordEnd = Dead;
    }
}
