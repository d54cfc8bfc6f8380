using System.Collections.Concurrent;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Lattices;
using AsrEngine.Decoding.Search;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Training.Discriminative;

/// <summary>
/// Among many words, the rivals are the lattice that one search finds for each utterance. Its language model is a unigram: a
/// stronger one would win the training speech by itself, and leave the Gaussians nothing to learn (Schlüter et al. 1999).
/// </summary>
internal sealed class LatticeRivals : Rivals
{
    private const double LatticeBeam = 80, LeastPosterior = 0.002;

    // A unigram has no history, so word ends this close in time are one node.
    private const int NodeFrames = 4;

    private const int Start = 0, End = 1, Pause = -1;

    private static readonly SearchOptions Search = new() { Beam = 125, MaxActive = 1500 };

    private readonly Grammar _unigram;
    private readonly float[] _logProbabilities;
    private readonly Func<string, ScratchFile.Place<Link>?> _lattices;
    private readonly ScratchFile _scratch;

    /// <param name="scored">The speech with its acoustics. Each utterance is searched when it is first asked for.</param>
    /// <param name="model">The HMMs.</param>
    /// <param name="lexicon">Spells the words.</param>
    public LatticeRivals(TrainingSet scored, AcousticModel model, Lexicon lexicon)
        : base(model, lexicon, scale: 0.1f)
    {
        string[] spoken = [.. WordsOf(scored.Corpus, lexicon)];
        WordNetworkBuilder loop = new();
        int state = loop.AddState();
        foreach (var (word, count) in spoken.CountBy(word => word).OrderBy(each => each.Key, StringComparer.Ordinal))
        {
            loop.AddArc(state, state, word, MathF.Log((float)count / spoken.Length));
        }

        (_unigram, _scratch) = (new WordNetwork(loop, state, state), scored.Run.Scratch);
        _logProbabilities = [.. loop.ArcsByState[state].Select(arc => arc.LogProbability)];
        SearchGraph graph = SearchGraph.Create(model, lexicon, _unigram, Search);
        ConcurrentBag<Decoder> idle = [];
        _lattices = scored.Once<ScratchFile.Place<Link>?>(utterance =>
        {
            Decoder decoder = idle.TryTake(out Decoder? used) ? used : new(graph, Search) { LatticeBeam = LatticeBeam };
            decoder.Begin(utterance.Acoustics!, SearchDetail.Lattice);
            decoder.Advance();
            Link[] links = [.. LinksOf(decoder.BuildLattice()).Distinct()];
            idle.Add(decoder);
            return _scratch.Write<Link>(links);
        });
    }

    public override (float[] Beams, float WordEnds) Pruning => ([15, 60], float.PositiveInfinity);

    protected override (StateGraph, StateGraph)? Of(string id, string[] words)
    {
        if (_lattices(id) is not { } place)
        {
            return null;
        }

        // The search may have lost the transcript, so that is added on a way of its own.
        Link[] found = _scratch.Read(place);
        int Node(int i) => i == 0 ? Start : -i;
        Link[] said =
        [
            .. words.Select((word, i) => new Link(Node(i), Node(i + 1), _unigram.NumberOf(word)!.Value)),
            new(Node(words.Length), End, Pause),
        ];
        return (GraphOf(Network(said), Search), GraphOf(Network([.. found, .. said]), Search));
    }

    private IEnumerable<Link> LinksOf(Lattice lattice)
    {
        int Node(int node) => node == 0 ? Start : End + 1 + lattice.Frames[node] / NodeFrames;
        int Word(LatticeArc arc) => arc.IsFiller ? Pause : _unigram.NumberOf(arc.Word!)!.Value;
        return lattice.Arcs.Zip(lattice.Posteriors()).Where(each => each.Second >= LeastPosterior).Select(each => each.First)
            .Select(arc => new Link(Node(arc.From), arc.Word is null ? End : Node(arc.To), Word(arc)));
    }

    // Pauses become empty arcs, since the graph allows one between any two words.
    private WordNetwork Network(Link[] links)
    {
        WordNetworkBuilder network = new();
        Dictionary<int, int> states = [];
        int State(int node) => states.TryGetValue(node, out int state) ? state : states[node] = network.AddState();
        foreach (var (from, to, word) in links)
        {
            (string? name, float weight) = word == Pause ? (null, 0) : (_unigram.Words[word], _logProbabilities[word]);
            network.AddArc(State(from), State(to), name, weight);
        }

        return new(network, State(Start), State(End));
    }

    private readonly record struct Link(int From, int To, int Word);
}
