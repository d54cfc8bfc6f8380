using AsrEngine.Data;
using AsrEngine.Data.Files;
using AsrEngine.Data.Transcripts;

namespace AsrEngine.Decoding.Evaluation;

/// <summary>One utterance, word against word.</summary>
/// <param name="Id">As the hypotheses have it.</param>
/// <param name="Speaker">Who spoke, or else the start of the id.</param>
/// <param name="Alignment">Its pairs of words, and their counts.</param>
public sealed record ScoredUtterance(string Id, string Speaker, WordAlignment Alignment);

/// <summary>A file of hypotheses, scored against a file of references.</summary>
/// <remarks>Immutable. Make one with <see cref="ScoringFiles.Score"/>.</remarks>
public sealed record ScoreSheet
{
    private ScoreSheet(IReadOnlyList<ScoredUtterance> utterances, ScoringRules rules) =>
        (Utterances, Rules) = (utterances, rules);

    /// <summary>The alignments, in order of id.</summary>
    public IReadOnlyList<ScoredUtterance> Utterances { get; }

    /// <summary>The rules by which they were made.</summary>
    public ScoringRules Rules { get; }

    /// <summary>
    /// The ids of references that no hypothesis answers. Their words count as deleted. CTM has no way to answer with no words,
    /// so it has none.
    /// </summary>
    public IReadOnlyList<string> WithoutHypothesis { get; private init; } = [];

    /// <summary>The ids of hypotheses that have no reference. They are left out.</summary>
    public IReadOnlyList<string> WithoutReference { get; private init; } = [];

    /// <summary>Whether the ids look like words, so that the files may be plain sentences whose first words were lost.</summary>
    public bool IdsMayBeWords { get; internal init; }

    /// <summary>The counts over all utterances.</summary>
    public ErrorCounts Total => ErrorCounts.Sum(Utterances.Select(utterance => utterance.Alignment.Counts));

    /// <summary>How many utterances have at least one error.</summary>
    public int UtterancesWithErrors => Utterances.Count(utterance => utterance.Alignment.Counts.Errors > 0);

    /// <summary>
    /// Scores two files. A speaker is looked up in <paramref name="speakers"/>, or else is the start of the id.
    /// </summary>
    internal static ScoreSheet Score(
        TranscriptFile references,
        TranscriptFile hypotheses,
        ScoringRules? rules = null,
        IReadOnlyDictionary<string, string>? speakers = null)
    {
        rules ??= new();
        (references, hypotheses) = InLikeUnits(references, hypotheses);
        var matches = new TranscriptIndex(references.Transcripts)
            .Match([.. hypotheses.Transcripts.Select(each => (each.Id, (string?)null))])
            .Zip(hypotheses.Transcripts, (said, heard) => (Said: said, Heard: heard))
            .ToLookup(pair => pair.Said is not null);
        if (references.Transcripts.Count == 0)
        {
            throw new InputException(references.Path, "it holds no transcripts.");
        }

        if (!matches[true].Any() && hypotheses.Transcripts.Count > 0)
        {
            throw new InputException(
                hypotheses.Path,
                $"none of its ids, such as '{Listing.Brief(hypotheses.Transcripts[0].Id)}', is in {references.Path}, which has "
                + $"'{Listing.Brief(references.Transcripts[0].Id)}'. "
                + "Each line must start with an id, or end with one in brackets.");
        }

        Wording WordingOf(Transcript transcript, TranscriptFile file) =>
            Wording.Parse(transcript.Words, file.Format is TranscriptFormat.Trn or TranscriptFormat.Stm, rules.Tokens);
        ScoredUtterance Scored(Transcript said, Transcript heard)
        {
            try
            {
                string speaker = speakers?.GetValueOrDefault(said.Id) ?? said.Speaker
                    ?? SpeakerOf(heard.Id.Contains('/') ? heard.Id : said.Id);
                return new(
                    heard.Id, speaker, WordAligner.Align(WordingOf(said, references), WordingOf(heard, hypotheses), rules.Case));
            }
            catch (AsrException failure)
            {
                throw new InputException(references.Path, failure.Message, said.Line, failure);
            }
        }

        Transcript[] unanswered =
            [.. references.Transcripts.ExceptBy(matches[true].Select(pair => pair.Said!.Id), said => said.Id)];
        IEnumerable<ScoredUtterance> scored = matches[true].Select(pair => Scored(pair.Said!, pair.Heard))
            .Concat(unanswered.Select(said => Scored(said, said with { Words = [] })));
        return new([.. scored.OrderBy(utterance => utterance.Id, StringComparer.Ordinal)], rules)
        {
            WithoutHypothesis = hypotheses.Format == TranscriptFormat.Ctm ? [] : [.. unanswered.Select(said => said.Id)],
            WithoutReference = [.. matches[false].Select(pair => pair.Heard.Id)],
        };
    }

    /// <summary>A sheet for each speaker, in order of name.</summary>
    public IEnumerable<(string Speaker, ScoreSheet Sheet)> BySpeaker() => Utterances
        .GroupBy(utterance => utterance.Speaker)
        .OrderBy(speaker => speaker.Key, StringComparer.Ordinal)
        .Select(speaker => (speaker.Key, new ScoreSheet([.. speaker], Rules)));

    /// <summary>Each different error with its count, commonest first.</summary>
    public IEnumerable<(WordPair Pair, int Count)> Confusions() => Utterances
        .SelectMany(utterance => utterance.Alignment.Pairs)
        .Where(pair => pair.Edit != WordEdit.Correct)
        .GroupBy(pair => (Rules.Case.Fold(pair.Reference ?? ""), Rules.Case.Fold(pair.Hypothesis ?? "")))
        .Select(same => (Pair: same.First(), Count: same.Count()))
        .OrderByDescending(error => error.Count)
        .ThenBy(error => $"{error.Pair.Reference} {error.Pair.Hypothesis}", StringComparer.Ordinal);

    /// <summary>Timed words are shared among the references' segments, unless they are named for those already.</summary>
    private static (TranscriptFile, TranscriptFile) InLikeUnits(TranscriptFile references, TranscriptFile hypotheses)
    {
        if (hypotheses.Format != TranscriptFormat.Ctm || references.Format == TranscriptFormat.Ctm
            || references.Transcripts.Any(said => said.Segment is null)
            || !references.Transcripts.IntersectBy(
                hypotheses.Transcripts.Select(each => each.Segment!.Recording), said => said.Segment!.Recording,
                StringComparer.OrdinalIgnoreCase).Any())
        {
            return (references.ByRecording(), hypotheses.ByRecording());
        }

        var (segments, recognised) = TimedTranscripts.Cut(references.Transcripts, hypotheses.Transcripts);
        return (references with { Transcripts = segments }, hypotheses with { Transcripts = recognised });
    }

    /// <summary>An id's folder, or else what comes before its first hyphen or underscore.</summary>
    private static string SpeakerOf(string id) =>
        id.LastIndexOf('/') is > 0 and int slash ? id[..slash] : id.IndexOfAny(['-', '_']) is > 0 and int mark ? id[..mark] : id;
}
