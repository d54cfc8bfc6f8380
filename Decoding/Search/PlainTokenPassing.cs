using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;

namespace AsrEngine.Decoding.Search;

/// <summary>
/// Viterbi search by token passing (Young, Russell and Thornton, 1989), written to be read. <see cref="TokenSearch"/> is the
/// same search made fast, and a test holds the two equal.
/// </summary>
/// <remarks>
/// A token is the head of a path. At each frame it is copied along every transition, and scores the frame where it lands:
/// score_j(t) = max_i (score_i(t - 1) + ln a_ij) + ln b_j(x_t). Tokens that meet share their future, so only the best is kept.
/// </remarks>
internal sealed class PlainTokenPassing
{
    private readonly HmmNetwork _network;

    // The best token at each position of each HMM, its entry included, and the best that has just finished a sentence.
    private Dictionary<(int Node, int Position), Token> _tokens = [];
    private Token? _sentenceEnd;

    private PlainTokenPassing(SearchGraph graph) => _network = new(graph);

    /// <summary>The best path that ends a sentence at the last frame, or null if none does.</summary>
    /// <param name="graph">What may be said.</param>
    /// <param name="scores">ln b_j(x_t): a row for each frame t, a column for each state j.</param>
    /// <param name="beam">Tokens that fall this far behind the best are dropped.</param>
    public static Token? Decode(SearchGraph graph, FrameMatrix scores, double beam = double.PositiveInfinity)
    {
        PlainTokenPassing search = new(graph);
        search.Enter(search._network.Start, new(0, []), junctions: 0);
        for (int t = 0; t < scores.Count; t++)
        {
            search.MoveInsideHmms(scores[t]);
            search.Prune(beam);
            search.MoveBetweenHmms();
        }

        return search._sentenceEnd;
    }

    private void MoveInsideHmms(ReadOnlySpan<float> stateScores)
    {
        var previous = _tokens;
        _tokens = [];
        foreach (var ((node, position), token) in previous)
        {
            Allophone hmm = _network[node].Hmm!;
            foreach (Move move in hmm.Moves.Where(move => move.From == position))
            {
                Recombine(node, move.To, token.Plus(move.LogProbability + stateScores[hmm.States[move.To]]));
            }
        }
    }

    private void Prune(double beam)
    {
        double best = _tokens.Values.Select(token => token.Score).DefaultIfEmpty().Max();
        _tokens = _tokens.Where(held => held.Value.Score >= best - beam).ToDictionary();
    }

    /// <summary>These steps take no frame.</summary>
    private void MoveBetweenHmms()
    {
        _sentenceEnd = null;
        foreach (var ((node, position), token) in _tokens.ToList())
        {
            foreach (Move exit in _network[node].Hmm!.Exits.Where(exit => exit.From == position))
            {
                Leave(node, token.Plus(exit.LogProbability), junctions: 0);
            }
        }
    }

    /// <summary>The arcs carry the grammar's weights and the word penalty. One that ends a word adds it to the token.</summary>
    private void Leave(int node, Token token, int junctions)
    {
        foreach (NetworkArc arc in _network.Arcs(node))
        {
            bool endsWord = arc.Spelling >= 0 && !_network.Graph.Tree.Spellings[arc.Spelling].IsFiller;
            string[] words = endsWord ? [.. token.Words, _network.Graph.Tree.Spellings[arc.Spelling].Word] : token.Words;
            Enter(arc.Target, new(token.Score + arc.Weight, words), junctions, arc.MaySkip);
        }
    }

    /// <summary>A node is an HMM or a junction between words. Counting junctions ends a loop of empty words.</summary>
    private void Enter(int node, Token token, int junctions, bool maySkip = false)
    {
        if (_network[node].Hmm is { } hmm)
        {
            Recombine(node, Transition.Entry, token);
            if (maySkip)
            {
                Leave(node, token.Plus(hmm.Tee!.Value.LogProbability), junctions);
            }
        }
        else if (junctions <= HmmNetwork.MostEmptyWords)
        {
            Token ended = token.Plus(_network.Final(node));
            _sentenceEnd = ended.Beats(_sentenceEnd) ? ended : _sentenceEnd;
            Leave(node, token, junctions + 1);
        }
    }

    private void Recombine(int node, int position, Token token)
    {
        if (token.Beats(_tokens.GetValueOrDefault((node, position))))
        {
            _tokens[(node, position)] = token;
        }
    }

    /// <summary>A path's log probability so far, and the words that it has finished.</summary>
    internal sealed record Token(double Score, string[] Words)
    {
        public Token Plus(double logProbability) => this with { Score = Score + logProbability };

        public bool Beats(Token? rival) => Score > (rival?.Score ?? double.NegativeInfinity);
    }
}
