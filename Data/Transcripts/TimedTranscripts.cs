using AsrEngine.Data.Files;

namespace AsrEngine.Data.Transcripts;

/// <summary>NIST's formats with times: STM for segments of speech, and CTM for single words.</summary>
internal static class TimedTranscripts
{
    private const string Ignored = "IGNORE_TIME_SEGMENT_IN_SCORING";

    /// <summary>
    /// By the extension, or else by the shape of every line. Times have a decimal point, and spoken digits do not.
    /// </summary>
    public static TranscriptFormat? FormatOf(string path, List<TextLine> lines)
    {
        bool HaveTimes(int first, int fewest, int most) =>
            lines.TrueForAll(line => line.Fields() is var fields && fields.Length >= fewest && fields.Length <= most
                && fields[1].Length <= 2 && fields.Skip(first).Take(2).All(time => TextFile.Number(time) is not null))
            && lines.Exists(line => line.Fields()[first + 1].Contains('.'));
        string extension = Path.GetExtension(path).ToLowerInvariant();
        return extension == ".ctm" ? TranscriptFormat.Ctm
            : extension == ".stm" ? TranscriptFormat.Stm
            : HaveTimes(2, 5, 6) ? TranscriptFormat.Ctm
            : HaveTimes(3, 5, int.MaxValue) ? TranscriptFormat.Stm
            : null;
    }

    public static List<Transcript> ReadStm(List<TextLine> lines) => lines.ConvertAll(line =>
    {
        if (line.Fields() is not [string recording, string channel, string speaker, string first, string last, .. var words]
            || TextFile.Number(first) is not { } start || TextFile.Number(last) is not { } end || end < start)
        {
            throw line.Error("a line of STM gives a recording, a channel, a speaker, a start and an end, and then the words.");
        }

        // The field after the times may be a list of labels, such as <o,f0,female>.
        string[] said = TranscriptFile.Words(string.Join(' ', words is [['<', .., '>'], .. var rest] ? rest : words));
        return new Transcript($"{recording}-{channel}-{line.Number:D6}", said, line.Number)
        {
            Speaker = speaker,
            Segment = new(recording, Numbered(channel), start, end),
        };
    });

    /// <summary>One transcript for each channel of each recording.</summary>
    public static List<Transcript> ReadCtm(List<TextLine> lines) => Joined(lines.ConvertAll(line =>
        line.Fields() is [string recording, string channel, string first, string length, string word, ..]
        && TextFile.Number(first) is { } start && TextFile.Number(length) is >= 0 and double duration
            ? new Transcript(recording, [word], line.Number)
            {
                Segment = new(recording, Numbered(channel), start, start + duration),
                Midpoints = [start + duration / 2],
            }
            : throw line.Error("a line of CTM gives a recording, a channel, a start, a duration and a word.")));

    /// <summary>
    /// Joins the segments of each channel. Its id is the recording's, followed by the channel if there are several.
    /// </summary>
    public static List<Transcript> Joined(IEnumerable<Transcript> segments) =>
    [
        .. from recording in segments.Where(each => !IsIgnored(each)).GroupBy(each => each.Segment!.Recording)
           let channels = recording.OrderBy(each => each.Segment!.Start).GroupBy(each => each.Segment!.Channel).ToList()
           from channel in channels
           select channel.First() with
           {
               Id = channels.Count == 1 ? recording.Key : $"{recording.Key}-{channel.Key}",
               Words = [.. channel.SelectMany(each => each.Words)],
               Midpoints = [.. channel.SelectMany(each => each.Midpoints)],
           },
    ];

    /// <summary>
    /// Shares timed words among segments as sclite does: each goes to the first segment of its channel that ends after the
    /// word's middle, or to the last. Segments marked to be ignored are dropped with their words.
    /// </summary>
    /// <returns>
    /// The segments, and a hypothesis for each. A channel that has no segments keeps its words under its own id.
    /// </returns>
    public static (List<Transcript> Said, List<Transcript> Recognised) Cut(
        IReadOnlyList<Transcript> segments, IReadOnlyList<Transcript> timedWords)
    {
        static (string, string) Key(Transcript each) => (each.Segment!.Recording.ToUpperInvariant(), each.Segment.Channel);
        ILookup<(string, string), Transcript> said = segments.OrderBy(each => each.Segment!.Start).ToLookup(Key);
        ILookup<(string, string), Transcript> timed = timedWords.ToLookup(Key);
        List<Transcript> recognised = [.. timedWords.Where(each => !said.Contains(Key(each)))];
        foreach (var channel in said)
        {
            Queue<(string Word, double Middle)> words =
                new(timed[channel.Key].SelectMany(each => each.Words.Zip(each.Midpoints)));
            foreach (Transcript segment in channel)
            {
                List<string> own = [];
                while (words.Count > 0
                    && (words.Peek().Middle < segment.Segment!.End || ReferenceEquals(segment, channel.Last())))
                {
                    own.Add(words.Dequeue().Word);
                }

                recognised.AddRange(IsIgnored(segment) ? [] : [segment with { Words = own }]);
            }
        }

        return ([.. segments.Where(each => !IsIgnored(each))], recognised);
    }

    private static bool IsIgnored(Transcript segment) => segment.Words.Contains(Ignored, StringComparer.OrdinalIgnoreCase);

    // Telephone corpora call their channels A and B.
    private static string Numbered(string channel) => channel switch { "A" or "a" => "1", "B" or "b" => "2", _ => channel };
}
