using System.Text.Json.Serialization;
using AsrEngine.Decoding.Lattices;
using AsrEngine.Decoding.Search;

namespace AsrEngine;

/// <summary>A word that was recognised, and when.</summary>
/// <param name="Text">The word, as the lexicon spells it.</param>
/// <param name="Start">Where it starts, from the start of the recording or the live stream.</param>
/// <param name="Duration">How long it lasts.</param>
/// <param name="Confidence">The probability that it is right, or null if confidences were not asked for.</param>
public sealed record RecognizedWord(string Text, TimeSpan Start, TimeSpan Duration, double? Confidence)
{
    /// <summary>Where it ends.</summary>
    public TimeSpan End => Start + Duration;

    /// <summary>Its phones, from an alignment. Empty in recognition.</summary>
    public IReadOnlyList<AlignedPhone> Phones { get; init; } = [];
}

/// <summary>One phone of an aligned word. In a whole-word model it is the word.</summary>
/// <param name="Name">The phone, as the lexicon spells it.</param>
/// <param name="Start">Where it starts, from the start of the utterance.</param>
/// <param name="Duration">How long it lasts.</param>
public sealed record AlignedPhone(string Name, TimeSpan Start, TimeSpan Duration);

/// <summary>One sentence of an N-best list.</summary>
/// <param name="Text">Its words, with spaces between.</param>
/// <param name="LogLikelihood">The natural log of its best path's score.</param>
public sealed record Alternative(string Text, double LogLikelihood);

/// <summary>A tag of the grammar that the words passed.</summary>
/// <param name="Slot">The name in the tag.</param>
/// <param name="Value">The value in the tag or, if it has none, the words of its item as the grammar spells them.</param>
public sealed record RecognizedTag(string Slot, string Value);

/// <summary>What was recognised in one utterance.</summary>
/// <param name="Id">The id of the utterance. Live ones are numbered from 1.</param>
/// <param name="Words">The words, in order.</param>
public sealed record Recognition(string Id, IReadOnlyList<RecognizedWord> Words)
{
    /// <summary>The words, with spaces between.</summary>
    public string Text => string.Join(' ', Words.Select(word => word.Text));

    /// <summary>The top rule of a JSGF or SRGS grammar that matched. Null if the words are no sentence of one.</summary>
    public string? Rule { get; init; }

    /// <summary>The tags on the best path through that rule, in the order in which their items end.</summary>
    public IReadOnlyList<RecognizedTag> Tags { get; init; } = [];

    /// <summary>The value of each slot that <see cref="Tags"/> name. Of several for one slot, the last holds.</summary>
    public IReadOnlyDictionary<string, string> Slots =>
        Tags.GroupBy(tag => tag.Slot).ToDictionary(tags => tags.Key, tags => tags.Last().Value);

    /// <summary>
    /// The probability that all the words are right. Null if no word was recognised, or confidences were not asked for.
    /// </summary>
    public double? Confidence { get; init; }

    /// <summary>
    /// Whether words were found and all dropped: by verification, or for a confidence below
    /// <see cref="RecognizerOptions.RejectBelow"/>.
    /// </summary>
    public bool IsRejected { get; init; }

    /// <summary>The words that were dropped, whether or not others stand.</summary>
    public IReadOnlyList<RecognizedWord> RejectedWords { get; init; } = [];

    /// <summary>False if the audio ended in mid-sentence, or nothing in the grammar fits it.</summary>
    public bool IsComplete { get; init; } = true;

    /// <summary>False for a partial result of live recognition, which later audio may change.</summary>
    public bool IsFinal { get; init; } = true;

    /// <summary>The wake word that came before it, if the session waits for one.</summary>
    public Detection? Wake { get; init; }

    /// <summary>The natural log of the best path's score.</summary>
    public double LogLikelihood { get; init; }

    /// <summary>The best sentences, the winner first. Empty unless they were asked for.</summary>
    public IReadOnlyList<Alternative> Alternatives { get; init; } = [];

    /// <summary>The likely paths, even if the result is rejected. Null unless confidences were computed.</summary>
    [JsonIgnore]
    public Lattice? Lattice { get; init; }

    /// <summary>Why an utterance of a corpus could not be read or aligned, or null if it was.</summary>
    public string? Error { get; init; }

    internal Hypothesis? Hypothesis { get; init; }

    /// <summary>The words, with spaces between.</summary>
    public override string ToString() => Text;
}
