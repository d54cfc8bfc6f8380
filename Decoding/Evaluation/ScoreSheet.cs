using AsrEngine.Data;
using AsrEngine.Data.Files;
using AsrEngine.Data.Transcripts;

namespace AsrEngine.Decoding.Evaluation;

internal sealed record ScoredUtterance(string Id, string Speaker, WordAlignment Alignment);

/// <summary>A file of hypotheses, scored against a file of references.</summary>
/// <param name="Utterances">The alignments, in order of id.</param>
/// <param name="WithoutHypothesis">
/// References that no hypothesis answers. Their words count as deleted. CTM has no way to answer with no words, so it has none.
/// </param>
/// <param name="WithoutReference">Hypotheses that have no reference. They are left out.</param>
internal sealed record ScoreSheet(
    IReadOnlyList<ScoredUtterance> Utterances, IReadOnlyList<string> WithoutHypothesis, IReadOnlyList<string> WithoutReference)
{
    public ErrorCounts Total => ErrorCounts.Sum(Utterances.Select(utterance => utterance.Alignment.Counts));

    public int UtterancesWithErrors => Utterances.Count(utterance => utterance.Alignment.Counts.Errors > 0);

    /// <summary>
    /// Scores two files. A speaker is looked up in <paramref name="speakers"/>, or else is the start of the id.
    /// </summary>
    public static ScoreSheet Score(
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
        return new(
            [.. scored.OrderBy(utterance => utterance.Id, StringComparer.Ordinal)],
            hypotheses.Format == TranscriptFormat.Ctm ? [] : [.. unanswered.Select(said => said.Id)],
            [.. matches[false].Select(pair => pair.Heard.Id)]);
    }

    public IEnumerable<(string Speaker, ScoreSheet Sheet)> BySpeaker() => Utterances
        .GroupBy(utterance => utterance.Speaker)
        .OrderBy(speaker => speaker.Key, StringComparer.Ordinal)
        .Select(speaker => (speaker.Key, new ScoreSheet([.. speaker], [], [])));

    /// <summary>Each different error with its count, commonest first.</summary>
    public IEnumerable<(WordPair Pair, int Count)> Confusions(CaseRule rule) => Utterances
        .SelectMany(utterance => utterance.Alignment.Pairs)
        .Where(pair => pair.Edit != WordEdit.Correct)
        .GroupBy(pair => (rule.Fold(pair.Reference ?? ""), rule.Fold(pair.Hypothesis ?? "")))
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
