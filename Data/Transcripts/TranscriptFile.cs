using System.Text.Json;
using System.Text.RegularExpressions;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Transcripts;

/// <summary>What was said in one utterance, and the line that says so.</summary>
internal sealed record Transcript(string Id, IReadOnlyList<string> Words, int Line)
{
    public string? Speaker { get; init; }

    /// <summary>Where it was said, in the formats that have times.</summary>
    public Segment? Segment { get; init; }

    /// <summary>The middle of each word in seconds, from a CTM file.</summary>
    public IReadOnlyList<double> Midpoints { get; init; } = [];
}

/// <summary>Part of one channel of a recording, in seconds. Channels are named as in STM and CTM files, from 1.</summary>
internal sealed record Segment(string Recording, string Channel, double Start, double End);

internal enum TranscriptFormat
{
    /// <summary>Kaldi's: "id words".</summary>
    Text,

    /// <summary>sclite's and Sphinx's: "words (id)".</summary>
    Trn,

    /// <summary>HTK's master label file.</summary>
    Mlf,

    /// <summary>NIST's timed references: "recording channel speaker start end words".</summary>
    Stm,

    /// <summary>NIST's timed words: "recording channel start duration word".</summary>
    Ctm,

    /// <summary>Festvox's prompts: ( id "words" ).</summary>
    Prompts,

    /// <summary>Objects with an id and a text, in an array or one on each line.</summary>
    Json,

    /// <summary>Praat's, for the one recording of the same name.</summary>
    TextGrid,
}

/// <summary>A file of transcripts, in whichever format its content shows.</summary>
internal sealed partial record TranscriptFile(string Path, TranscriptFormat Format, IReadOnlyList<Transcript> Transcripts)
{
    /// <summary>The labels that HTK's recipes put around and between words. Silence is optional here without them.</summary>
    public static IReadOnlyList<string> HtkSilences { get; } = ["sil", "sp", "!ENTER", "!EXIT", "SENT-START", "SENT-END"];

    /// <summary>Reads a file, in the given format if that is known.</summary>
    public static TranscriptFile Read(string path, TranscriptFormat? known = null)
    {
        List<TextLine> lines = [.. TextFile.Lines(path).Where(line => !line.Text.StartsWith(";;", StringComparison.Ordinal))];
        TranscriptFormat format = known ?? FormatOf(path, lines);
        List<Transcript> transcripts = format switch
        {
            TranscriptFormat.Mlf => MlfFile.Read(lines),
            TranscriptFormat.Stm => TimedTranscripts.ReadStm(lines),
            TranscriptFormat.Ctm => TimedTranscripts.ReadCtm(lines),
            TranscriptFormat.Json => FromJson(path, lines),
            TranscriptFormat.TextGrid =>
                [new(UtteranceIds.FromPath(System.IO.Path.GetFileName(path)), TextGridFile.Words(lines), 1)],
            TranscriptFormat.Prompts => lines.ConvertAll(line => FromPrompt(line)
                ?? throw line.Error("the line should look like the others: ( id \"words\" ).")),
            TranscriptFormat.Trn => lines.ConvertAll(line => FromTrn(line)
                ?? throw line.Error("the line should end with its id in brackets, as the others do: words (id).")),
            _ => lines.ConvertAll(line => new Transcript(line.KeyAndValue().Key, Words(line.KeyAndValue().Value), line.Number)),
        };

        IdRegister register = format == TranscriptFormat.Text ? new("Each line must start with an id of its own") : new();
        transcripts.ForEach(transcript => register.Add(transcript.Id, new(path, transcript.Line, "")));
        return new(path, format, transcripts);
    }

    /// <summary>A file with no ids: each line is a sentence, known by its number.</summary>
    public static TranscriptFile ReadPlain(string path) => new(
        path,
        TranscriptFormat.Text,
        [.. TextFile.AllLines(path).Select(line => new Transcript($"line-{line.Number:D6}", Words(line.Text), line.Number))]);

    /// <summary>With the segments of an STM file joined, for use where no times are known.</summary>
    public TranscriptFile ByRecording() =>
        Format == TranscriptFormat.Stm ? this with { Transcripts = TimedTranscripts.Joined(Transcripts) } : this;

    /// <summary>The words of a transcript, without the marks for the start and end of a sentence.</summary>
    public static string[] Words(string text) => Array.FindAll(TextFile.Words(text), word => word is not ("<s>" or "</s>"));

    private static TranscriptFormat FormatOf(string path, List<TextLine> lines)
    {
        TranscriptFormat? shown = TimedTranscripts.FormatOf(path, lines) ?? (lines is not [var first, ..] ? null
            : TextGridFile.Recognises(first.Text) ? TranscriptFormat.TextGrid
            : FromPrompt(first) is not null ? TranscriptFormat.Prompts
            : JsonStart().IsMatch(first.Text) ? TranscriptFormat.Json
            : null);
        if (shown is { } format)
        {
            return format;
        }

        if (lines.Take(1).Any(line => line.Text.StartsWith(MlfFile.Header, StringComparison.OrdinalIgnoreCase))
            || lines is [{ Text: ['"', .., '"'] }, .., { Text: "." }])
        {
            return TranscriptFormat.Mlf;
        }

        // Lines of text may end in a remark such as "(laughs)". Unlike ids, remarks repeat.
        int bracketedIds = lines.Select(line => FromTrn(line)?.Id).OfType<string>().Distinct().Count();
        bool startWithIds = lines.DistinctBy(line => line.KeyAndValue().Key).Count() == lines.Count;
        bool isTrn = startWithIds ? bracketedIds > lines.Count * 0.6 : bracketedIds >= lines.Count * 0.5;
        return isTrn ? TranscriptFormat.Trn : TranscriptFormat.Text;
    }

    private static Transcript? FromTrn(TextLine line)
    {
        // An id may have brackets of its own, as "Recording_(1)" does.
        if (line.Fields()[^1] is ['(', _, .., ')'] last)
        {
            return new(last[1..^1], Words(line.Text[..^last.Length]), line.Number);
        }

        // Sphinx puts a score after the id.
        int open = line.Text.EndsWith(')') ? line.Text.LastIndexOf('(') : -1;
        string[] inside = open < 0 ? [] : TextFile.Words(line.Text[(open + 1)..^1]);
        return inside.Length == 1 || (inside.Length == 2 && TextFile.Number(inside[1]) is not null)
            ? new(inside[0], Words(line.Text[..open]), line.Number)
            : null;
    }

    private static Transcript? FromPrompt(TextLine line) => Prompt().Match(line.Text) is { Success: true, Groups: var parts }
        ? new(parts[1].Value, Words(parts[2].Value.Replace("\\\"", "\"", StringComparison.Ordinal)), line.Number)
        : null;

    /// <summary>Leaves out failures, and the partial results of live recognition.</summary>
    private static List<Transcript> FromJson(string path, List<TextLine> lines) =>
    [
        .. JsonLines.Objects(path, lines)
            .Where(row => !row.Object.TryGetProperty("error", out _))
            .Where(row => !(row.Object.TryGetProperty("final", out JsonElement final) && final.ValueKind == JsonValueKind.False))
            .Select(row => (row.Line, Cells: JsonLines.Cells(row.Object, row.Line)))
            .Select(row => row.Cells.TryGetValue("id", out string? id) && row.Cells.TryGetValue("text", out string? text)
                ? new Transcript(UtteranceIds.FromText(id), Words(text), row.Line.Number)
                : throw row.Line.Error("each object should have an \"id\" and a \"text\".")),
    ];

    [GeneratedRegex(@"^\(\s*([^\s()]+)\s+""(.*)""\s*\)$")]
    private static partial Regex Prompt();

    [GeneratedRegex(@"^(\[\s*)?(\{\s*"".*|\{|\]|)$")]
    private static partial Regex JsonStart();
}
