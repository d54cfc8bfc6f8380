using AsrEngine.Decoding.Search;
using static System.FormattableString;

namespace AsrEngine.Cli.Results;

/// <summary>
/// Praat's TextGrid, in its long text form: a tier of words and a tier of phones, with pauses as empty intervals. Speakers,
/// channels and passages that overlap get a pair of tiers each.
/// </summary>
internal static class TextGridWriter
{
    /// <param name="output">Where it goes.</param>
    /// <param name="passages">Those of one recording, in order of time.</param>
    /// <param name="frameSeconds">The time from one frame to the next.</param>
    public static void Write(TextWriter output, IReadOnlyList<Passage> passages, double frameSeconds)
    {
        List<Voice> voices = Voices(passages, frameSeconds);
        double end = Math.Max(passages[0].MeasureSeconds(), voices.Max(voice => voice.Frames));
        output.WriteLine(Invariant($"""
            File type = "ooTextFile"
            Object class = "TextGrid"

            xmin = 0
            xmax = {end:0.######}
            tiers? <exists>
            size = {2 * voices.Count}
            item []:
            """));
        foreach (var (i, voice) in voices.Index())
        {
            string name = voices.Count == 1 ? ""
                : voices.Count(other => other.Speaker == voice.Speaker) == 1 && voice.Speaker is { } speaker ? $"{speaker} - "
                : $"{voice.Speaker} {i + 1} - ".TrimStart();
            WriteTier(output, 2 * i + 1, name + "words", Filled(voice.Words, end));
            WriteTier(output, 2 * i + 2, name + "phones", Filled(voice.Phones, end));
        }
    }

    private static List<Voice> Voices(IReadOnlyList<Passage> passages, double frameSeconds)
    {
        List<Voice> voices = [];
        foreach (Passage passage in passages)
        {
            double Time(int frame) => Math.Round(passage.Offset + frame * frameSeconds, 6);
            Interval Timed(string text, int first, int count) => new(Time(first), Time(first + count), text);
            WordSegment[] words = [.. passage.Result.Hypothesis!.Segments.Where(word => word.FrameCount > 0 && !IsPause(word))];
            Interval[] spoken = Array.ConvertAll(words, word => Timed(word.Word, word.FirstFrame, word.FrameCount));
            Voice? voice = voices.Find(other => (other.Speaker, other.Channel) == (passage.Speaker, passage.Channel)
                && (spoken.Length == 0 || other.End <= spoken[0].Start));
            if (voice is null)
            {
                voices.Add(voice = new(passage.Speaker, passage.Channel));
            }

            voice.Words.AddRange(spoken);
            voice.Phones.AddRange(
                words.SelectMany(word => word.Units).Select(unit => Timed(unit.Name, unit.FirstFrame, unit.FrameCount)));
            voice.Frames = Math.Max(voice.Frames, Time(passage.Result.Hypothesis.Segments.Sum(word => word.FrameCount)));
        }

        return voices;
    }

    private static bool IsPause(WordSegment word) => word.IsFiller && word.Units is [var only] && only.Name == word.Word;

    private static List<Interval> Filled(List<Interval> spoken, double end)
    {
        List<Interval> all = [];
        double time = 0;
        foreach (Interval interval in spoken.Append(new(end, end, "")))
        {
            all.AddRange(interval.Start - time > 1e-6 ? [new(time, interval.Start, "")] : []);
            all.AddRange(interval.End > interval.Start ? [interval] : []);
            time = interval.End;
        }

        return all;
    }

    private static void WriteTier(TextWriter output, int number, string name, List<Interval> intervals)
    {
        static string Quoted(string text) => $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        output.WriteLine(Invariant($"""
                item [{number}]:
                    class = "IntervalTier"
                    name = {Quoted(name)}
                    xmin = 0
                    xmax = {intervals.LastOrDefault().End:0.######}
                    intervals: size = {intervals.Count}
            """));
        foreach ((int i, Interval interval) in intervals.Index())
        {
            output.WriteLine(Invariant($"""
                        intervals [{i + 1}]:
                            xmin = {interval.Start:0.######}
                            xmax = {interval.End:0.######}
                            text = {Quoted(interval.Text)}
                """));
        }
    }

    private readonly record struct Interval(double Start, double End, string Text);

    private sealed record Voice(string? Speaker, int Channel)
    {
        public List<Interval> Words { get; } = [];

        public List<Interval> Phones { get; } = [];

        /// <summary>Where its last word ends.</summary>
        public double End => Words.LastOrDefault().End;

        /// <summary>Where its last frame ends.</summary>
        public double Frames { get; set; }
    }
}
