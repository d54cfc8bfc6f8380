using System.Text.RegularExpressions;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>What the columns of a manifest mean, by their names.</summary>
internal sealed partial class ManifestColumns
{
    // The names of each column, best first, without case, spaces or punctuation.
    private static readonly string[] AudioNames =
    [
        "audio", "audiopath", "audiofile", "audiofilepath", "audiofilename", "wav", "wavpath", "wavfile", "wavfilename",
        "path", "filepath", "file", "filename", "recording", "features", "feats",
    ];

    private static readonly string[] TextNames =
    [
        "text", "transcript", "transcription", "sentence", "words", "wrd", "normalizedtext", "label", "word", "phrase", "command",
    ];

    private static readonly string[] IdNames = ["id", "uttid", "utteranceid", "utt", "key"];
    private static readonly string[] SpeakerNames = ["speaker", "speakerid", "spk", "spkid", "clientid"];

    private readonly string[] _written, _names;
    private readonly TextLine _header;
    private readonly Time? _start, _end, _duration;

    public ManifestColumns(string[] names, TextLine header)
    {
        (_written, _names, _header) = (names, Array.ConvertAll(names, Simplify), header);
        (Audio, Text, Id, Speaker) = (Find(AudioNames), Find(TextNames), Find(IdNames), Find(SpeakerNames));

        // An offset is where a stretch starts, except beside an onset.
        _start = FindTime("start", "begin", "onset", "tmin", "offset");
        _end = FindTime("end", "stop", "tmax", FindTime("onset") is null ? "end" : "offset");
        _duration = _start is null ? null : FindTime("duration", "dur", "length");
    }

    /// <summary>The place of a column, or -1.</summary>
    public int Audio { get; }

    public int Text { get; }

    public int Id { get; }

    public int Speaker { get; }

    public int Count => _names.Length;

    public static bool NameAudio(IEnumerable<string> names) => names.Select(Simplify).Intersect(AudioNames).Any();

    public static string Simplify(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    public bool IsHeader(string?[] cells) => cells.Select(cell => Simplify(cell ?? "")).SequenceEqual(_names);

    public Stretch? StretchOf(string?[] cells, TextLine line)
    {
        double? Seconds(Time? column) => column is var (place, unit)
            && Stretch.Time(cells.ElementAtOrDefault(place) ?? "", line) is { } time and not -1 ? time * unit : null;
        double? start = Seconds(_start), end = Seconds(_end) ?? (start ?? 0) + Seconds(_duration);
        return (start ?? end) is null ? null : Stretch.Between(start ?? 0, end, line);
    }

    /// <summary>Names the columns that may choose a part of the recording, but do not.</summary>
    public void ReportUnused(ILogger logger)
    {
        string[] unused =
            [.. _written.Where((name, i) => i != _start?.Place && i != _end?.Place && LooksLikeTime().IsMatch(Spaced(name)))];
        if (unused.Length > 0)
        {
            logger.LogWarning(
                "{Path}: the column {Names} is not used. Stretches are cut by start and end, or by offset and duration, "
                + "in seconds, and channels are chosen by a segments file.", _header.Path, Listing.Some(unused));
        }
        else if (_start is null && _end is null && FindTime("duration", "dur", "length") is { } length)
        {
            logger.LogInformation(
                "{Path}: with no offset, '{Name}' is not used, and each recording is read whole.",
                _header.Path, _written[length.Place]);
        }
    }

    private static string Spaced(string name) => WordBreak().Replace(name, " ").ToLowerInvariant();

    private int Find(params string[] names)
    {
        string? name = names.FirstOrDefault(_names.Contains);
        return name is null ? -1
            : Array.IndexOf(_names, name) == Array.LastIndexOf(_names, name) ? Array.IndexOf(_names, name)
            : throw _header.Error($"two columns are named '{name}'. Rename one.");
    }

    private Time? FindTime(params string[] stems) => (
        from stem in stems
        from name in _names
        let parts = TimeName().Match(name).Groups
        where parts["stem"].Value == stem
        select new Time(Find(name), parts["milli"].Success ? 0.001 : 1)).FirstOrDefault();

    [GeneratedRegex("^(seg|segment)?(?<stem>start|begin|onset|offset|tmin|end|stop|tmax|duration|dur|length)"
        + "(time)?(in)?(s|secs?|seconds|(?<milli>ms|msecs?|milliseconds))?$")]
    private static partial Regex TimeName();

    [GeneratedRegex(@"\b(start|beg|begin|onset|offset|end|stop|from|to|until|time|timestamp|t0|t1|[tx]min|[tx]max|channel)s?\b")]
    private static partial Regex LooksLikeTime();

    [GeneratedRegex("_|(?<=[a-z])(?=[A-Z])")]
    private static partial Regex WordBreak();

    /// <summary>A column of times, and the seconds in its unit.</summary>
    private sealed record Time(int Place, double Unit);
}
