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
/// asks for more. Each frame reads one array and packs the survivors into another, so nothing is allocated or freed.
/// </remarks>
internal sealed partial class TokenSearch<TPath>(HmmNetwork network, ScoreCache scores, Traceback traceback)
    : TokenSearch(network, scores, traceback)
    where TPath : struct
{
    private const float Dead = float.NegativeInfinity;
    private const int SentenceEndCell = 0, WordEndCell = 1, ReservedCells = 2;
    private const int HistogramBins = 256;

    private Token<TPath>[] _tokens = new Token<TPath>[256], _previous = new Token<TPath>[256];
    private int[] _active = new int[64];
    private int _tokenCount, _activeCount, _cellSize = 1;
    private PathEqualizer<TPath>? _equalizer;
    private PassOptions _options;

    // A path's whole score is _offset + its token's. Tokens stay near zero, where floats are finest, however long the audio is.
    private double _offset;
    private float _best, _threshold;

    public TokenSearch(TokenSearch other)
        : this(other.Network, other.Scores, other.Traceback)
    {
    }

    public override PathEnd SentenceEnd => EndOf(BestIn(SentenceEndCell * _cellSize, CellSize));

    public override PathEnd WordEnd => EndOf(BestIn(WordEndCell * _cellSize, CellSize));

    // Both are constants to the compiler in the plain search.
    private static bool IsEqualized => typeof(TPath) != typeof(NoPath);

    private int CellSize => IsEqualized ? _cellSize : 1;

    public override PathEnd Leader(out NetworkNode? node)
    {
        PathEnd leader = new(double.NegativeInfinity, Traceback.Origin, 0);
        node = null;
        foreach (int active in _active.AsSpan(0, _activeCount))
        {
            NetworkNode candidate = Network[active];
            PathEnd best = EndOf(BestIn(candidate.Slot + CellSize, candidate.Hmm!.States.Length * CellSize));
            if (best.Score > leader.Score)
            {
                (leader, node) = (best, candidate);
            }
        }

        return leader;
    }

    public override void Begin(Acoustics acoustics, PassOptions options)
    {
        _equalizer = (PathEqualizer<TPath>?)acoustics.Equalizer;
        _cellSize = _equalizer?.TokensPerState ?? 1;
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(_cellSize, nameof(PathEqualizer.TokensPerState));
        (_options, Frame, HmmFrames, _offset, _best, _threshold, _tokenCount) = (options, 0, 0, 0, 0, Dead, 0);
        Traceback.Reset(Network.Graph.Grammar.Start, options.LatticeBeam);
        AddCells(ReservedCells);
        Gather(Network.Start, new() { Trace = Traceback.Origin, Path = _equalizer?.Start() ?? default });
        CrossJunctions();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Step()
    {
        if (Traceback.IsDueForSweep)
        {
            Traceback.Sweep(_tokens.AsSpan(0, _tokenCount));
        }

        if (Network.IsOvergrown)
        {
            RenewNetwork();
        }

        MoveInsideHmms();
        (Frame, HmmFrames) = (Frame + 1, HmmFrames + _activeCount);
        _threshold = MathF.BitDecrement(_best - _options.Beam);
        if (_tokenCount > _options.MaxActive)
        {
            _threshold = Math.Max(_threshold, HistogramThreshold());
        }

        LeaveHmms();
        CrossJunctions();
    }

    public override void Finish(PathEnd winner) => _equalizer?.Finish(in _tokens[winner.Token].Path);

    public override void Clear()
    {
        foreach (int active in _active.AsSpan(0, _activeCount))
        {
            Network[active].Slot = NetworkNode.Idle;
        }

        _activeCount = 0;
    }

    private void RenewNetwork()
    {
        HmmNetwork old = Network;
        Network = old.Emptied();
        foreach (ref int active in _active.AsSpan(0, _activeCount))
        {
            active = Network.Adopt(old[active]);
        }
    }

    /// <summary>The threshold that at most MaxActive tokens pass, found without sorting. The best bin always passes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float HistogramThreshold()
    {
        ReadOnlySpan<Token<TPath>> tokens = _tokens.AsSpan(0, _tokenCount);
        float worst = _best;
        foreach (ref readonly Token<TPath> token in tokens)
        {
            worst = float.MinNative(worst, token.Score > _threshold ? token.Score : worst);
        }

        Span<int> counts = stackalloc int[HistogramBins + 1];
        float width = Math.Max(_best - worst, 1) / HistogramBins;
        foreach (ref readonly Token<TPath> token in tokens)
        {
            if (token.Score > _threshold)
            {
                counts[(int)((_best - token.Score) / width)]++;
            }
        }

        for (int bin = 1, kept = counts[0]; bin < counts.Length; bin++)
        {
            kept += counts[bin];
            if (kept > _options.MaxActive)
            {
                return _best - bin * width;
            }
        }

        return Dead;
    }

    /// <summary>Recombination: the token takes the place of the worst in the cell, if it is better.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Offer(int cell, in Token<TPath> token)
    {
        if (CellSize > 1 || _options.Detail == SearchDetail.Lattice)
        {
            OfferKeepingRivals(cell, token);
        }
        else if (token.Score > _tokens[cell].Score)
        {
            _tokens[cell] = token;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void OfferKeepingRivals(int cell, Token<TPath> token)
    {
        ref Token<TPath> worst = ref _tokens[WorstIn(cell)];
        if (token.Score > worst.Score)
        {
            (worst, token) = (token, worst);
        }

        if (_options.Detail == SearchDetail.Lattice && token.IsAlive)
        {
            ref Token<TPath> winner = ref _tokens[BestIn(cell, CellSize)];
            winner.Trace = Traceback.Merge(winner.Trace, token.Trace, winner.Score - token.Score);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int WorstIn(int cell)
    {
        int worst = cell;
        for (int i = cell + 1; i < cell + CellSize; i++)
        {
            worst = _tokens[i].Score < _tokens[worst].Score ? i : worst;
        }

        return worst;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int BestIn(int first, int count)
    {
        int best = first;
        for (int i = first + 1; i < first + count; i++)
        {
            best = _tokens[i].Score > _tokens[best].Score ? i : best;
        }

        return best;
    }

    /// <summary>Appends empty cells, and returns where they begin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int AddCells(int count)
    {
        int first = _tokenCount;
        _tokenCount += count * CellSize;
        if (_tokenCount > _tokens.Length)
        {
            Array.Resize(ref _tokens, 2 * _tokenCount);
        }

        foreach (ref Token<TPath> token in _tokens.AsSpan(first, count * CellSize))
        {
            token.Score = Dead;
        }

        return first;
    }

    private PathEnd EndOf(int token) =>
        new(_offset + _tokens[token].Score, _tokens[token].IsAlive ? _tokens[token].Trace : Traceback.Origin, token);
}
