using System.Text.RegularExpressions;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Data.Transcripts;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Decoding.Evaluation;

/// <summary>Two files to score against each other, as NIST's sclite does. Their content shows their formats.</summary>
/// <param name="References">The path of what was said: text, trn, MLF, STM or a corpus.</param>
/// <param name="Hypotheses">The path of what was recognised: text, trn, MLF, CTM or JSON, or "-" for standard input.</param>
public sealed partial record ScoringFiles(string References, string Hypotheses)
{
    /// <summary>Whether the files have no ids, and are compared line by line.</summary>
    public bool IsPlain { get; init; }

    /// <summary>An utt2spk file. By default the one beside the references, if any.</summary>
    public string? SpeakersPath { get; init; }

    /// <summary>How to read references that are a corpus, and where notes go.</summary>
    public CorpusOptions Reading { get; init; } = new();

    /// <summary>Reads both files and aligns them.</summary>
    /// <exception cref="InputException">One is missing or not valid, or they have no id in common.</exception>
    public ScoreSheet Score(ScoringRules? rules = null)
    {
        rules ??= new();
        TranscriptFile hypotheses = IsPlain ? TranscriptFile.ReadPlain(Hypotheses) : TranscriptFile.Read(Hypotheses);
        (TranscriptFile references, Dictionary<string, string> speakers) = ReadReferences(hypotheses.Format);
        rules = rules with { Ignored = [.. rules.Ignored, .. OneSidedSilences(references, hypotheses, Reading.Logger)] };
        ScoreSheet sheet = ScoreSheet.Score(references, hypotheses, rules, speakers);
        bool mayLackIds = (references.Format, hypotheses.Format) is (TranscriptFormat.Text, TranscriptFormat.Text)
            && !CorpusReader.IsCollection(references.Path) && !KaldiFolder.IsListOfFolder(references.Path);
        return sheet with { IdsMayBeWords = mayLackIds && IdsLookLikeWords(sheet) };
    }

    private static bool IdsLookLikeWords(ScoreSheet sheet)
    {
        string[] ids = [.. sheet.Utterances.Select(each => each.Id)];
        IEnumerable<WordPair> pairs = sheet.Utterances.SelectMany(each => each.Alignment.Pairs);
        return ids.All(id => Word().IsMatch(id))
            && (ids.Any(id => id.Length > 1) || pairs.Any(pair => ids.Contains(pair.Reference)));
    }

    [GeneratedRegex(@"^[\p{L}\p{M}'\u2019]+[,.!?]?$")]
    private static partial Regex Word();

    /// <summary>An MLF often labels silence, which the other side never names. That would make every pause an error.</summary>
    private static string[] OneSidedSilences(TranscriptFile references, TranscriptFile hypotheses, ILogger log)
    {
        static IEnumerable<string> Silences(TranscriptFile file) =>
            file.Transcripts.SelectMany(transcript => transcript.Words).Intersect(TranscriptFile.HtkSilences);
        static IEnumerable<string> OnlyIn(TranscriptFile file, TranscriptFile other) =>
            file.Format == TranscriptFormat.Mlf ? Silences(file).Except(Silences(other)) : [];

        string[] labels = [.. OnlyIn(references, hypotheses), .. OnlyIn(hypotheses, references)];
        if (labels.Length > 0)
        {
            log.LogInformation("Ignoring the labels for silence that only one side has: {Labels}.", Listing.Some(labels));
        }

        return labels;
    }

    private (TranscriptFile, Dictionary<string, string>) ReadReferences(TranscriptFormat hypotheses)
    {
        string path = References;
        if (IsPlain)
        {
            return (TranscriptFile.ReadPlain(path), []);
        }

        string? list = SpeakersPath
            ?? KaldiFolder.List(Directory.Exists(path) ? path : Path.GetDirectoryName(path) ?? "", "utt2spk");
        Dictionary<string, string> speakers = list is null ? [] : KaldiFolder.ReadSpeakers(list);
        bool needsSegments = hypotheses == TranscriptFormat.Ctm && KaldiFolder.List(path, "segments") is not null;
        if (Directory.Exists(path) && KaldiFolder.List(path, "text") is { } text
            && Reading.Text is null && !needsSegments)
        {
            return (TranscriptFile.Read(text), speakers);
        }

        if (!CorpusReader.IsCollection(path))
        {
            return (TranscriptFile.Read(path), speakers);
        }

        Transcript Of(Utterance each) => new(each.Id, each.Words!, 1)
        {
            Speaker = each.Speaker,
            Segment = hypotheses == TranscriptFormat.Ctm && each.Place is { } place && place.Recording != each.Id
                ? new(place.Recording, $"{place.FindChannel() + 1}", place.Start, place.End ?? double.PositiveInfinity)
                : null,
        };
        Transcript[] transcripts = [.. CorpusReader.Read(path, Reading).Where(each => each.Words is not null).Select(Of)];
        return (new(path, TranscriptFormat.Text, transcripts), speakers);
    }
}
