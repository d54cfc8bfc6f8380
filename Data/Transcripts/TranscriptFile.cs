using AsrEngine.Data.Files;

namespace AsrEngine.Data.Transcripts;

/// <summary>What was said in one utterance, and the line that says so.</summary>
internal sealed record Transcript(string Id, IReadOnlyList<string> Words, int Line);

internal enum TranscriptFormat
{
    /// <summary>Kaldi's: "id words".</summary>
    Text,

    /// <summary>sclite's and Sphinx's: "words (id)".</summary>
    Trn,

    /// <summary>HTK's master label file.</summary>
    Mlf,
}

/// <summary>A file of transcripts, in whichever format its content shows.</summary>
internal sealed record TranscriptFile(string Path, TranscriptFormat Format, IReadOnlyList<Transcript> Transcripts)
{
    /// <summary>The labels that HTK's recipes put around and between words. Silence is optional here without them.</summary>
    public static IReadOnlyList<string> HtkSilences { get; } = ["sil", "sp", "!ENTER", "!EXIT", "SENT-START", "SENT-END"];

    /// <summary>Reads a file, in the given format if that is known.</summary>
    public static TranscriptFile Read(string path, TranscriptFormat? known = null)
    {
        List<TextLine> lines = [.. TextFile.Lines(path).Where(line => !line.Text.StartsWith(";;", StringComparison.Ordinal))];
        TranscriptFormat format = known ?? FormatOf(lines);
        List<Transcript> transcripts = format switch
        {
            TranscriptFormat.Mlf => MlfFile.Read(lines),
            TranscriptFormat.Trn => lines.ConvertAll(line => FromTrn(line)
                ?? throw line.Error("the line should end with its id in brackets, as the others do: words (id).")),
            _ => lines.ConvertAll(line => new Transcript(line.KeyAndValue().Key, Words(line.KeyAndValue().Value), line.Number)),
        };

        IdRegister register = format == TranscriptFormat.Text ? new("Each line must start with an id of its own") : new();
        transcripts.ForEach(transcript => register.Add(transcript.Id, new(path, transcript.Line, "")));
        return new(path, format, transcripts);
    }

    /// <summary>The words of a transcript, without the marks for the start and end of a sentence.</summary>
    public static string[] Words(string text) => Array.FindAll(TextFile.Words(text), word => word is not ("<s>" or "</s>"));

    private static TranscriptFormat FormatOf(List<TextLine> lines)
    {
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
        // Sphinx puts a score after the id.
        int open = line.Text.EndsWith(')') ? line.Text.LastIndexOf('(') : -1;
        string[] inside = open < 0 ? [] : TextFile.Words(line.Text[(open + 1)..^1]);
        return inside.Length == 1 || (inside.Length == 2 && TextFile.Number(inside[1]) is not null)
            ? new(inside[0], Words(line.Text[..open]), line.Number)
            : null;
    }
}
