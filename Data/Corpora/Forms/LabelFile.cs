using System.Text.RegularExpressions;
using AsrEngine.Data.Files;
using AsrEngine.Data.Transcripts;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>The file beside a recording that says what was said: plain words, timed labels or a TextGrid.</summary>
internal static partial class LabelFile
{
    // Whole-number times are in samples or in units of 100 ns, so they are too large to be taken for spoken digits.
    private const int EarliestEnd = 1000;

    /// <summary>The best first.</summary>
    public static IReadOnlyList<string> Extensions { get; } = [".txt", ".lab", ".textgrid"];

    /// <summary>Null, with a warning, for a TextGrid that does not show which tier has the words.</summary>
    public static string[]? Read(string path, ILogger logger)
    {
        if (FileProbe.Extension(path) == ".textgrid")
        {
            try
            {
                return TextGridFile.Words([.. TextFile.Lines(path)]);
            }
            catch (InputException fault)
            {
                logger.LogWarning("{Fault}", fault.Message);
                return null;
            }
        }

        // Audacity follows a label with a line for its frequencies, if it has any.
        TextLine[] lines = [.. TextFile.Lines(path).Where(line => line.Fields() is not ["\\", _, _])];
        (double Start, double End)?[] times = Array.ConvertAll(lines, Times);
        bool areInSeconds = lines.Any(line => Seconds().IsMatch(line.Text));
        if (times.Contains(null) || !(areInSeconds || times.Max(time => time?.End) >= EarliestEnd))
        {
            return [.. lines.SelectMany(line => TranscriptFile.Words(line.Text))];
        }

        return FileProbe.Extension(path) == ".lab" && !areInSeconds
            ? MlfFile.Words(lines)
            : [.. lines.OrderBy(line => Times(line)?.Start).SelectMany(line => TranscriptFile.Words(line.Text).Skip(2))];
    }

    /// <summary>Whether a text is the transcript of a recording beside it. A result of ours would name the recording.</summary>
    public static bool IsSomeonesLabels(string path, string text)
    {
        if (TextGridFile.Recognises(text))
        {
            return !TextGridFile.IsAlignment(text);
        }

        string name = Path.GetFileNameWithoutExtension(path);
        return Extensions.Contains(FileProbe.Extension(path))
            && !text.Contains(UtteranceIds.FromText(name), StringComparison.Ordinal)
            && Directory.EnumerateFiles(Path.GetDirectoryName(Path.GetFullPath(path))!, name + ".*")
                .Any(FileProbe.HasAudioExtension);
    }

    private static (double Start, double End)? Times(TextLine line) =>
        line.Text.Replace(',', '.') is var text && TextFile.Words(text) is [string first, string second, ..]
        && TextFile.Number(first) is { } start && TextFile.Number(second) is { } end && start <= end
            ? (start, end)
            : null;

    /// <summary>Two fractions parted by a tab, or too exact to be spoken.</summary>
    [GeneratedRegex(@"^[\d.,]+\t\d*[.,]\d|^[\d.,]+\s+\d*[.,]\d\d")]
    private static partial Regex Seconds();
}
