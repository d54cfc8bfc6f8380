using System.Text.RegularExpressions;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Transcripts;

/// <summary>Reads the words of Praat's TextGrid, in its long or short text form.</summary>
internal static partial class TextGridFile
{
    public static bool Recognises(string start) => start.StartsWith("File type", StringComparison.Ordinal)
        && start.Contains("\"ooTextFile", StringComparison.Ordinal);

    /// <summary>Whether it has the two tiers that an aligner writes.</summary>
    public static bool IsAlignment(string start) =>
        start.Contains("words\"", StringComparison.Ordinal) && TextFile.Count(TierCount().Match(start).Groups[1].Value) % 2 == 0;

    /// <summary>
    /// The labels of the tiers named for words, in order of time, or else of the one named for a transcript, or else of the
    /// only one that is not for phones.
    /// </summary>
    public static string[] Words(IReadOnlyList<TextLine> lines)
    {
        TextLine start = lines.Count > 0 ? lines[0] : new("TextGrid", 1, "");
        List<Tier> tiers = [.. Tiers(start, TextFile.Join(lines)).Where(tier => !PhoneTier().IsMatch(tier.Name))];
        List<Tier> chosen = tiers.FindAll(tier => WordTier().IsMatch(tier.Name)) is [_, ..] words ? words
            : tiers.FindAll(tier => SentenceTier().IsMatch(tier.Name)) is [var sentences] ? [sentences]
            : tiers.FindAll(tier => tier.Intervals.Any(interval => interval.Text.Trim().Length > 0));
        return chosen.Count > 1 && !WordTier().IsMatch(chosen[0].Name)
            ? throw start.Error($"any of the tiers {Listing.Some([.. chosen.Select(tier => tier.Name)])} may hold the words. "
                + "Name that one \"words\".")
            :
            [
                .. chosen.SelectMany(tier => tier.Intervals).OrderBy(interval => interval.Start)
                    .SelectMany(interval => TranscriptFile.Words(interval.Text)),
            ];
    }

    // Only the numbers and the quoted strings count. The long form's other text is comment.
    private static List<Tier> Tiers(TextLine start, string text)
    {
        Queue<string> values =
            new(Value().Matches(text).Select(match => match.Groups["value"].Value).Where(value => value.Length > 0));
        InputException Damaged() =>
            start.Error("this TextGrid is damaged or cut short. Save it again from Praat, as a text file.");
        string Next() => values.TryDequeue(out string? value) ? value : throw Damaged();
        double Number() => TextFile.Number(Next()) ?? throw Damaged();
        string Text() =>
            Next() is ['"', .. var inside, '"'] ? inside.Replace("\"\"", "\"", StringComparison.Ordinal) : throw Damaged();
        void Skip(int count) => _ = Enumerable.Range(0, count).Select(_ => Next()).ToList();

        // The file's type and class, its start and its end.
        Skip(4);
        List<Tier> tiers = [];
        for (double left = values.Count == 0 ? 0 : Number(); left > 0; left--)
        {
            bool hasIntervals = Text() == "IntervalTier";
            Tier tier = new(Text(), []);
            Skip(2);
            for (double items = Number(); items > 0; items--)
            {
                double from = Number();
                Skip(hasIntervals ? 1 : 0);
                tier.Intervals.Add((from, Text()));
            }

            tiers.AddRange(hasIntervals ? [tier] : []);
        }

        return tiers;
    }

    [GeneratedRegex("""(?<value>"[^"]*(""[^"]*)*")|!.*|(?<!\S)(?<value>-?[\d.][\d.eE+-]*)(?!\S)""", RegexOptions.ExplicitCapture)]
    private static partial Regex Value();

    [GeneratedRegex(@"<exists>\s+size = (\d+)")]
    private static partial Regex TierCount();

    [GeneratedRegex(@"(^|[\s_-])(words?|ort|ort-mau)$", RegexOptions.IgnoreCase)]
    private static partial Regex WordTier();

    [GeneratedRegex("^(text|transcript(ion)?|sentences?|utterances?|orthography)$", RegexOptions.IgnoreCase)]
    private static partial Regex SentenceTier();

    [GeneratedRegex(@"(^|[\s_-])(phones?|phonemes?|segments?|syllables?)$", RegexOptions.IgnoreCase)]
    private static partial Regex PhoneTier();

    private sealed record Tier(string Name, List<(double Start, string Text)> Intervals);
}
