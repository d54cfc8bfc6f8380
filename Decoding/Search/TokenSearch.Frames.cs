using System.Runtime.CompilerServices;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Decoding.Search;

/// <summary>
/// Viterbi beam search by token passing. Each frame moves the tokens inside every active HMM (TokenSearch.Inside.cs), sets the
/// threshold, and passes those that leave an HMM into the next ones (TokenSearch.Between.cs).
/// </summary>
/// <remarks>
/// Tokens live in cells, one for each position of an active HMM and one for its entry. A cell holds one token unless an equalizer
/// asks for more. Each frame reads one array and writes another, at the same places (TokenSearch.Active.cs),
/// and allocates nothing.
/// </remarks>
internal sealed partial class TokenSearch<TPath>(HmmNetwork network, ScoreCache scores, Traceback traceback)
    : TokenSearch(network, scores, traceback)
    where TPath : struct
{
    private const float Dead = float.NegativeInfinity;
    private const int SentenceEndCell = 0, WordEndCell = 1, ReservedCells = 2;

    private TokenArray<TPath> _tokens = new(), _previous = new();
    private int _cellSize = 1;
    private PathEqualizer<TPath>? _equalizer;
    private PassOptions _options;

    // A path's whole score is _offset + its token's. Tokens stay near zero, where floats are finest, however long the audio is.
    private double _offset;
    private float _best, _threshold;

    public TokenSearch(TokenSearch other)
        : this(other.Network, other.Scores, other.Traceback)
    {
    }

    public override PathEnd SentenceEnd => EndOf(_tokens.BestOf(SentenceEndCell * _cellSize, CellSize));

    public override PathEnd WordEnd => EndOf(_tokens.BestOf(WordEndCell * _cellSize, CellSize));

    // Both are constants to the compiler in the plain search.
    private static bool IsEqualized => TokenArray<TPath>.HasPaths;

    private int CellSize => IsEqualized ? _cellSize : 1;

    private int FirstPlace => ReservedCells * CellSize;

    public override PathEnd Leader(out SpeltWord? spelling)
    {
        PathEnd leader = new(double.NegativeInfinity, Traceback.Origin, 0);
        int node = -1;
        for (int i = 0, entry = FirstPlace; i < _active.Count; entry += _sizes[i++])
        {
            PathEnd best = EndOf(_tokens.BestOf(entry + CellSize, _sizes[i] - CellSize));
            if (best.Score > leader.Score)
            {
                (leader, node) = (best, _active[i]);
            }
        }

        spelling = node < 0 ? null : Network.FirstSpelling(node);
        return leader;
    }

    public override void Begin(Acoustics acoustics, PassOptions options)
    {
        _equalizer = (PathEqualizer<TPath>?)acoustics.Equalizer;
        _cellSize = _equalizer?.TokensPerState ?? 1;
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(_cellSize, nameof(PathEqualizer.TokensPerState));
        (_options, Frame, HmmFrames, _offset, _best, _threshold, _tokens.Count) = (options, 0, 0, 0, 0, Dead, 0);
        Traceback.Reset(Network.Graph.Grammar.Start, options.LatticeBeam);
        _tokens.AddEmpty(FirstPlace);
        TPath start = _equalizer?.Start() ?? default;
        Gather(Network.Start, new(0, Traceback.Origin, in start));
        CrossJunctions();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Step()
    {
        if (Traceback.IsDueForSweep)
        {
            Traceback.Sweep(_tokens.Scores.AsSpan(0, _tokens.Count), _tokens.Traces);
        }

        if (Network.IsOvergrown)
        {
            RenewNetwork();
        }

        if (IsDueForPacking)
        {
            Pack();
        }

        MoveInsideHmms();
        ScoreFrame();
        (Frame, HmmFrames) = (Frame + 1, HmmFrames + _active.Count);
        _threshold = MathF.BitDecrement(_best - _options.Beam);
        if (_tokens.Count > _options.MaxActive)
        {
            _threshold =
                HistogramPruning.Threshold(_tokens.Scores.AsSpan(0, _tokens.Count), _best, _threshold, _options.MaxActive);
        }

        LeaveHmms();
        CrossJunctions();
    }

    public override void Finish(PathEnd winner) => _equalizer?.Finish(in _tokens.Paths[winner.Token]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SwapTokenArrays()
    {
        (_previous, _tokens) = (_tokens, _previous);
        _tokens.Count = 0;
        _tokens.AddEmpty(FirstPlace);
    }

    /// <summary>Whether a token would win a place in a cell, or be remembered there as a competitor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsWorthOffering(float score, TokenArray<TPath> tokens, int cell) =>
        score > tokens.Scores[tokens.WorstOf(cell, CellSize)] || _options.Detail == SearchDetail.Lattice;

    /// <summary>Recombination: the token takes the place of the worst in the cell, if it is better.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Offer(TokenArray<TPath> tokens, int cell, Token<TPath> token)
    {
        if (!IsEqualized && _options.Detail != SearchDetail.Lattice)
        {
            tokens.KeepBetter(cell, token.Score, token.Trace);
            return;
        }

        int worst = tokens.WorstOf(cell, CellSize);
        (float loser, int loserTrace) = (token.Score, token.Trace);
        if (token.Score > tokens.Scores[worst])
        {
            (loser, loserTrace) = (tokens.Scores[worst], tokens.Traces[worst]);
            tokens[worst] = token;
        }

        if (_options.Detail == SearchDetail.Lattice && loser > Dead)
        {
            int best = tokens.BestOf(cell, CellSize);
            tokens.Traces[best] = Traceback.Merge(tokens.Traces[best], loserTrace, tokens.Scores[best] - loser);
        }
    }

    private PathEnd EndOf(int token) =>
        new(_offset + _tokens[token].Score, _tokens[token].IsAlive ? _tokens[token].Trace : Traceback.Origin, token);
}
