using AsrEngine.Decoding.Search;
using static System.FormattableString;

namespace AsrEngine.Cli.Results;

/// <summary>
/// Praat's TextGrid, in its long text form: a tier of words and a tier of phones, with pauses as empty intervals.
/// </summary>
internal static class TextGridWriter
{
    public static void Write(TextWriter output, Hypothesis alignment, double frameSeconds)
    {
        string Time(int frames) => Invariant($"{frames * frameSeconds:0.######}");
        string Quoted(string text) => $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        static string Shown(WordSegment word, string text) =>
            word.IsFiller && word.Units is [var only] && only.Name == word.Word ? "" : text;

        WordSegment[] words = [.. alignment.Segments.Where(word => word.FrameCount > 0)];
        (string Name, UnitSegment[] Intervals)[] tiers =
        [
            ("words", [.. words.Select(word => new UnitSegment(Shown(word, word.Word), word.FirstFrame, word.FrameCount))]),
            ("phones", [.. words.SelectMany(word => word.Units.Select(unit => unit with { Name = Shown(word, unit.Name) }))]),
        ];
        string end = Time(words.Sum(word => word.FrameCount));
        output.WriteLine($"""
            File type = "ooTextFile"
            Object class = "TextGrid"

            xmin = 0
            xmax = {end}
            tiers? <exists>
            size = {tiers.Length}
            item []:
            """);
        foreach ((int t, (string name, UnitSegment[] intervals)) in tiers.Index())
        {
            output.WriteLine($"""
                    item [{t + 1}]:
                        class = "IntervalTier"
                        name = "{name}"
                        xmin = 0
                        xmax = {end}
                        intervals: size = {intervals.Length}
                """);
            foreach ((int i, UnitSegment interval) in intervals.Index())
            {
                output.WriteLine($"""
                            intervals [{i + 1}]:
                                xmin = {Time(interval.FirstFrame)}
                                xmax = {Time(interval.FirstFrame + interval.FrameCount)}
                                text = {Quoted(interval.Name)}
                    """);
            }
        }
    }
}
