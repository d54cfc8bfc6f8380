using AsrEngine.Data.Corpora;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Training.Aligning;

namespace AsrEngine.Training.Discriminative;

/// <summary>The sentences that a transcript must beat in discriminative training, and the transcript, as graphs.</summary>
/// <param name="model">The HMMs.</param>
/// <param name="lexicon">Spells the words.</param>
/// <param name="scale">The factor on every log probability, which lets near misses count.</param>
/// <remarks>Safe to share between threads.</remarks>
internal abstract class Rivals(AcousticModel model, Lexicon lexicon, float scale)
{
    public float Scale => scale;

    /// <summary>The beams of forward-backward, in scaled nats, and that for the ends of words.</summary>
    public abstract (float[] Beams, float WordEnds) Pruning { get; }

    /// <summary>The HMMs with their transitions scaled.</summary>
    protected AcousticModel Flattened { get; } =
        model with { Units = [.. model.Units.Select(unit => unit with { Topology = Flatten(unit.Topology, scale) })] };

    protected Lexicon Lexicon => lexicon;

    /// <summary>The words that a corpus's transcripts use, each as often as they do.</summary>
    public static IEnumerable<string> WordsOf(Corpus corpus, Lexicon lexicon) =>
        corpus.SelectMany(utterance => utterance.Words is null ? [] : Transcripts.Spell(utterance, lexicon) ?? []);

    /// <summary>Null if the utterance has no transcript that the lexicon can spell, or no rivals.</summary>
    public (StateGraph Transcript, StateGraph All)? Of(Utterance utterance) =>
        utterance.Words is not null && Transcripts.Spell(utterance, lexicon) is { } words ? Of(utterance.Id, words) : null;

    protected abstract (StateGraph Transcript, StateGraph All)? Of(string id, string[] words);

    protected StateGraph GraphOf(Grammar grammar, SearchOptions search)
    {
        SearchOptions scaled = new() { LanguageWeight = scale * search.LanguageWeight, WordPenalty = scale * search.WordPenalty };
        return SearchGraph.Create(Flattened, lexicon, grammar, scaled).Flatten();
    }

    private static HmmTopology Flatten(HmmTopology topology, float scale) => topology with
    {
        Transitions = [.. topology.Transitions.Select(move => move with { Probability = MathF.Pow(move.Probability, scale) })],
    };
}

/// <summary>Every sentence of a few words is a rival, so no lattices are needed.</summary>
internal sealed class LoopRivals : Rivals
{
    private readonly StateGraph _loop;

    public LoopRivals(AcousticModel model, Lexicon lexicon, IEnumerable<string> words, SearchOptions search)
        : base(model, lexicon, scale: 0.05f) => _loop = GraphOf(Grammar.WordLoop(words), search);

    public override (float[] Beams, float WordEnds) Pruning => ([7.5f, 60], 5);

    protected override (StateGraph, StateGraph)? Of(string id, string[] words) =>
        (SearchGraph.ForTranscript(Flattened, Lexicon, words).Flatten(), _loop);
}
