using AsrEngine.Data;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Lattices;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Decoding.Search;

/// <summary>
/// Finds the best path through a graph: all at once with <see cref="Decode"/>, or as audio arrives with <see cref="Begin"/>,
/// <see cref="Advance"/> and <see cref="Finish()"/>. The result is the same, and does not depend on earlier utterances.
/// </summary>
/// <remarks>Not thread-safe. Keep one for each thread: it reuses its arrays and what it has unfolded of the graph.</remarks>
internal sealed class Decoder
{
    // A sentence that ends further behind the best path than this, and than the beam, was forced on the audio.
    private const double MostForcing = 200;
    private const int MostActiveWidening = 4;

    // A word end fans out into every next word, and has paid for its own, so it is held closer to the best word end.
    private const float WordEndShare = 0.4f;

    // The share that an early pass gives up of what the beam leaves once a path has paid for a word.
    private const double DraftCut = 0.6;

    // Among many words that leaves little to cut, so an early pass also keeps so many times fewer tokens.
    private const int DraftThinning = 4;

    // With few words left, look-ahead charges a word's whole weight at its first phone, and a wide beam costs little.
    private const int LatticeWidening = 3;

    // Among many words, most of the time goes into unfolding the ways on from HMMs that were left too late.
    private const float LookAheadFrames = 2;

    private static readonly int[] RecognitionWidenings = [3], TranscriptWidenings = [3, 10, 100], ListWidenings = [4, 16];

    private readonly SearchGraph _graph;
    private readonly SearchOptions _options;
    private TokenSearch _search;
    private AllScores? _allScores;
    private Acoustics? _acoustics;
    private SearchDetail _detail;
    private double _beam;
    private int _maxActive;
    private bool _mustEnd;

    public Decoder(SearchGraph graph, SearchOptions options)
        : this(new HmmNetwork(graph), options)
    {
    }

    public Decoder(HmmNetwork network, SearchOptions options)
    {
        options.Validate();
        (_graph, _options) = (network.Graph, options);
        _search = new TokenSearch<NoPath>(network, new(_graph.Model.StateCount), new());
    }

    /// <summary>A lattice keeps the paths that score within this of the best.</summary>
    public double LatticeBeam
    {
        get;
        init => field = value is >= 0 and <= 1e6
            ? value
            : throw new AsrException("The lattice beam must be from 0 to a million.");
    } = 100;

    /// <summary>
    /// If a lattice has fewer sentences than this, both beams widen. In clear speech even the second is far behind.
    /// </summary>
    public int WantedSentences { get; init; }

    /// <summary>Stops a search between blocks of frames.</summary>
    public CancellationToken Cancellation { get; set; }

    /// <inheritdoc cref="TokenSearch.HmmFrames"/>
    public long HmmFrames => _search.HmmFrames;

    /// <summary>How many frames the best path has spent in fillers since its last word: 0 while it is in a word.</summary>
    public int FramesInFiller =>
        _search.Leader(out SpeltWord? spelling) is var leader && spelling is { IsSpeech: false }
            ? _search.Frame - BestPath.LastWord(_graph, _search.Traceback, leader.Trace).Frame
            : 0;

    /// <summary>Whether a search of the whole grammar costs far more than one of a lattice.</summary>
    public bool HasManyWords => _graph.Grammar.IsLarge && !_graph.IsTranscript;

    private Acoustics Acoustics => _acoustics ?? throw new InvalidOperationException("No utterance has begun.");

    public Hypothesis Decode(Acoustics acoustics, SearchDetail detail = SearchDetail.Words)
    {
        Begin(acoustics, detail);
        return Finish();
    }

    /// <summary>The best path with the sound of each word, which takes one search where a confidence takes two.</summary>
    public Hypothesis DecodeSounds(Acoustics acoustics) =>
        Decode(acoustics, SearchDetail.States) is var best && best.Alignment is { } path
            ? best with { Segments = WordEvidence.Sounds(best.Segments, FitsOf(path)) }
            : best;

    /// <summary>The state of the best path at each frame. Null if there is none, or if it does not finish a transcript.</summary>
    public Alignment? Align(Acoustics acoustics)
    {
        BeginDraft(acoustics, SearchDetail.States);
        return Finish(mayForce: false) is var best && (best.IsComplete || !_graph.IsTranscript) ? best.Alignment : null;
    }

    /// <summary>The part of the grammar that an early pass keeps in its lattice. Null if that finds no sentence.</summary>
    public Subgrammar? Survey(Acoustics acoustics)
    {
        BeginDraft(acoustics, SearchDetail.Lattice);
        Advance();
        PathEnd end = _search.SentenceEnd;
        return IsNearLeader(end) ? LatticeBuilder.GrammarOf(_graph, _search.Traceback, end.Trace) : null;
    }

    /// <summary>A decoder like this one for a part of its grammar.</summary>
    public Decoder Within(Subgrammar part) =>
        new(_graph.Within(part), _options with { Beam = LatticeWidening * _options.Beam }) { Cancellation = Cancellation };

    public void Begin(Acoustics acoustics, SearchDetail detail = SearchDetail.Words)
    {
        (_acoustics, _detail, _beam, _maxActive) = (acoustics, detail, _options.Beam, _options.MaxActive);
        BeginPass(widening: 1);
    }

    /// <summary>Searches the frames that have become ready.</summary>
    public void Advance()
    {
        while (_search.Frame < Acoustics.Scorer.FramesReady)
        {
            Cancellation.ThrowIfCancellationRequested();
            for (int end = _search.Scores.Load(Acoustics.Scorer, _search.Frame); _search.Frame < end;)
            {
                _search.Step();
            }
        }
    }

    /// <summary>The words that the best path has finished so far. Later frames may change them.</summary>
    public Hypothesis Partial() => Read(_search.Leader(out _), isComplete: false);

    /// <summary>The lattice of the frames so far, in a search that began with <see cref="SearchDetail.Lattice"/>.</summary>
    public Lattice BuildLattice() =>
        LatticeBuilder.Build(_search.Network, _search.Traceback, Winner().Trace, HasReachedEnd(), _search.Frame);

    /// <summary>Searches any frames that are left, and ends the utterance.</summary>
    public Hypothesis Finish() => Finish(mayForce: true);

    private Hypothesis Finish(bool mayForce)
    {
        _mustEnd = _graph.IsTranscript;
        Advance();
        SearchWider(_mustEnd ? TranscriptWidenings : RecognitionWidenings, HasReachedEnd);
        bool endsInWord = !HasReachedEnd() && FramesInFiller == 0;

        // The grammar demands a word, and every path that has one fell too far behind the silence.
        bool isForced = mayForce && !_mustEnd && !HasReachedEnd() && Read(Winner(), isComplete: false).Words.Count == 0;
        if (isForced)
        {
            _mustEnd = true;
            SearchWider(TranscriptWidenings[1..], HasReachedEnd);
        }

        if (_detail == SearchDetail.Lattice && WantedSentences > 1)
        {
            SearchWider(ListWidenings, () => NBest.Of(BuildLattice(), WantedSentences).Count == WantedSentences);
        }

        PathEnd winner = Winner();
        if (winner.IsAlive)
        {
            _search.Finish(winner);
        }

        Hypothesis best = Read(winner, HasReachedEnd()) with { EndsInWord = endsInWord, IsForced = isForced };
        if (_detail == SearchDetail.Lattice)
        {
            return WithEvidence(best with { Lattice = BuildLattice() });
        }

        return _detail == SearchDetail.States && winner.IsAlive
            ? best with { Alignment = BestPath.States(_search.Traceback, winner, _search.Frame) }
            : best;
    }

    // A lattice has no states, so one more search finds the best path's. Among many words it keeps to the lattice's.
    private Hypothesis WithEvidence(Hypothesis best)
    {
        Decoder decoder = HasManyWords ? Within(LatticeBuilder.GrammarOf(_graph, _search.Traceback, Winner().Trace)) : this;
        if (best.Words.Count == 0 || decoder.Decode(Acoustics, SearchDetail.States).Alignment is not { } path)
        {
            return best;
        }

        return best with { Segments = WordEvidence.Gather(best.Segments, best.Lattice!, FitsOf(path)), Alignment = path };
    }

    // The scorer knows nothing of an equalizer, so it cannot tell how such a path stands out from the fillers.
    private FrameFits FitsOf(Alignment path) => new(
        Acoustics.Scorer,
        _allScores ??= new(_graph.Model),
        path,
        Acoustics.Equalizer is null ? _graph.Model.FillerStates() : new bool[_graph.Model.StateCount]);

    private void SearchWider(int[] widenings, Func<bool> isEnough)
    {
        for (int i = 0; i < widenings.Length && !isEnough(); i++)
        {
            BeginPass(widenings[i]);
            Advance();
        }
    }

    private PathEnd Winner() =>
        HasReachedEnd() ? _search.SentenceEnd : IsNearLeader(_search.WordEnd) ? _search.WordEnd : _search.Leader(out _);

    // Adaptation forgives a few wrong words, so an early pass with no transcript is pruned harder than the last.
    private void BeginDraft(Acoustics acoustics, SearchDetail detail)
    {
        double wordCost = _options.LanguageWeight * Math.Log(_graph.Grammar.Words.Count + 1) + _options.WordPenalty;
        bool isSpared = _graph.IsTranscript || _graph.Grammar is Subgrammar || double.IsInfinity(_options.Beam);
        double spare = isSpared ? 0 : Math.Max(0, _options.Beam - wordCost);
        (_acoustics, _detail, _beam) = (acoustics, detail, _options.Beam - DraftCut * spare);
        _maxActive = HasManyWords ? Math.Max(_options.MaxActive / DraftThinning, 1) : _options.MaxActive;
        BeginPass(widening: 1);
    }

    private void BeginPass(int widening)
    {
        _search.Clear();
        _search = Acoustics.Equalizer?.SearchLike(_search) ?? _search as TokenSearch<NoPath> ?? new TokenSearch<NoPath>(_search);
        int maxActive = (int)Math.Min(int.MaxValue, (long)_maxActive * Math.Min(widening, MostActiveWidening));
        float beam = (float)_beam * widening, wordEndBeam = _graph.IsTranscript ? beam : WordEndShare * beam;
        _search.Begin(Acoustics, new(beam, wordEndBeam, maxActive, _detail, (float)LatticeBeam * widening)
        {
            LookAheadFrames = HasManyWords && _graph.Grammar is not Subgrammar ? LookAheadFrames : 0,
        });
    }

    private bool HasReachedEnd() => _mustEnd ? _search.SentenceEnd.IsAlive : IsNearLeader(_search.SentenceEnd);

    private bool IsNearLeader(PathEnd path) =>
        path.IsAlive && path.Score >= _search.Leader(out _).Score - Math.Max(_options.Beam, MostForcing);

    private Hypothesis Read(PathEnd path, bool isComplete) =>
        new(BestPath.Segments(_search.Network, _search.Traceback, path.Trace), path.Score, isComplete);
}
