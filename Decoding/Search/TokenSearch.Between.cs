using System.Numerics;
using System.Runtime.CompilerServices;
using AsrEngine.Decoding.Graphs;

namespace AsrEngine.Decoding.Search;

// What happens between frames: tokens leave HMMs, meet at the junctions between words, and enter the next HMMs.
internal sealed partial class TokenSearch<TPath>
{
    private readonly List<int> _junctions = [];
    private readonly TokenArray<TPath> _gathered = new();
    private float _bestWordEnd = Dead;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LeaveHmms()
    {
        // An equalizer gives each token a score of its own, which is not kept.
        float lookAhead = IsEqualized ? 0 : _options.LookAheadFrames;
        ReadOnlySpan<float> fits = Scores.Row(Frame - 1);
        for (int first = FirstPlace, end = _tokens.Count; first < end; first += ViterbiStep.MaskPlaces)
        {
            int count = Math.Min(ViterbiStep.MaskPlaces, end - first);
            for (ulong rest = ViterbiStep.Leaving(_places, _tokens.Scores, first, count, _threshold); rest != 0; rest &= rest - 1)
            {
                int place = first + BitOperations.TrailingZeroCount(rest);
                Token<TPath> token = _tokens[place].Plus(_places.Exit[place]);
                float threshold =
                    lookAhead > 0 ? _threshold + lookAhead * float.MaxNative(_best - fits[_places.States[place]], 0) : _threshold;
                if (token.Score > threshold)
                {
                    Leave(_places.Nodes[place], token, threshold);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Leave(int node, Token<TPath> token, float threshold)
    {
        foreach (NetworkArc arc in Network.Arcs(node, least: threshold - token.Score))
        {
            Token<TPath> moved = token.Plus(arc.Weight);
            if (moved.Score <= threshold)
            {
                break;
            }

            if (arc.Spelling >= 0)
            {
                EndWord(arc, moved);
                continue;
            }

            ref NetworkNode target = ref Network[arc.Target];
            if (target.Slot == NetworkNode.Idle)
            {
                Activate(arc.Target, ref target);
            }

            Offer(_tokens, target.Slot, moved);
            if (arc.MaySkip)
            {
                Skip(arc.Target, moved, threshold);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Skip(int node, Token<TPath> token, float threshold) =>
        Leave(node, token.Plus(Network[node].Hmm!.Tee!.Value.LogProbability), threshold);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EndWord(NetworkArc arc, Token<TPath> token)
    {
        int cell = Network[arc.Target].Slot;
        if (cell == NetworkNode.Idle || IsWorthOffering(token.Score, _gathered, cell))
        {
            SpeltWord spelling = Network.Graph.Tree.Spellings[arc.Spelling];
            int word = spelling.IsFiller ? -1 : spelling.Number;
            int trace = Traceback.AddWordEnd(
                token.Trace, Frame, arc.Spelling, word, Network.StateAt(arc.Target), _offset + token.Score);
            Gather(arc.Target, token with { Trace = trace });
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Gather(int number, Token<TPath> token)
    {
        ref NetworkNode junction = ref Network[number];
        if (junction.Slot == NetworkNode.Idle)
        {
            junction.Slot = _gathered.AddEmpty(CellSize);
            _junctions.Add(number);
        }

        Offer(_gathered, junction.Slot, token);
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
            int junction = _junctions[i], cell = Network[junction].Slot;
            Network[junction].Slot = NetworkNode.Idle;
            for (int k = cell; k < cell + CellSize; k++)
            {
                Token<TPath> token = _gathered[k];
                if (token.IsAlive && round <= HmmNetwork.MostEmptyWords)
                {
                    Offer(_tokens, WordEndCell * CellSize, token);
                    if (token.Score >= threshold)
                    {
                        Leave(junction, token, _threshold);
                    }

                    Offer(_tokens, SentenceEndCell * CellSize, token.Plus(Network.Final(junction)));
                }
            }
        }

        _junctions.Clear();
        (_gathered.Count, _bestWordEnd) = (0, Dead);
    }
}
