using AsrEngine.Data.Files;
using AsrEngine.Data.Transcripts;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>A table with a row per utterance, as people and spreadsheets save it.</summary>
internal sealed class Manifest
{
    private const int MostTitleLines = 50;

    // The names of each column, best first, without case, spaces or punctuation.
    private static readonly string[] AudioNames =
    [
        "audio", "audiopath", "audiofile", "audiofilepath", "audiofilename", "wav", "wavpath", "wavfile", "wavfilename",
        "path", "filepath", "file", "filename", "recording", "features", "feats",
    ];

    private static readonly string[] TextNames =
        ["text", "transcript", "transcription", "sentence", "words", "wrd", "normalizedtext", "label", "word", "phrase",
            "command"];

    private static readonly string[] IdNames = ["id", "uttid", "utteranceid", "utt", "key"];
    private static readonly string[] SpeakerNames = ["speaker", "speakerid", "spk", "spkid", "clientid"];
    private static readonly string[] StartNames = ["start", "starttime", "begin"], EndNames = ["end", "endtime"];

    private readonly string _path;
    private readonly char _delimiter;
    private readonly int _firstLine;
    private readonly List<string> _names;

    private Manifest(string path, char delimiter, int firstLine, List<string> names) =>
        (_path, _delimiter, _firstLine, _names) = (path, delimiter, firstLine, names);

    /// <summary>Finds the header, or else rows of just a recording and its words. Null if the file is no such table.</summary>
    public static Manifest? Recognise(string path)
    {
        foreach (TextLine line in TextFile.AllLines(path).Take(MostTitleLines))
        {
            foreach (char delimiter in "\t,;|")
            {
                List<string> cells = DelimitedText.Cells(line.Text, delimiter) ?? [], names = cells.ConvertAll(Simplify);
                bool isAlone = cells.Count == 1 && delimiter == '|' && line.Number == 1;
                if (names.Intersect(AudioNames).Any() && (names.Count(name => name.Length > 0) > 1 || isAlone))
                {
                    return new(path, delimiter, line.Number + 1, names);
                }

                if (cells.Exists(FileProbe.HasAudioExtension) && cells.Count > 1)
                {
                    // After a header that is not understood, the second column could be anything.
                    bool isFirst = TextFile.Lines(path).First().Number == line.Number;
                    return isFirst && cells is [_, string second] && !FileProbe.HasAudioExtension(second)
                        ? new(path, delimiter, line.Number, ["audio", "text"])
                        : null;
                }
            }
        }

        return null;
    }

    public static InputException NoHeader(string path) =>
        new(path, "no header names the column of recordings. Start the table with a row like: path,text,speaker");

    public IEnumerable<Entry> Read()
    {
        PathResolver resolver = PathResolver.Beside(_path);
        int audio = Column(AudioNames), text = Column(TextNames), id = Column(IdNames), speaker = Column(SpeakerNames);
        int start = Column(StartNames), end = Column(EndNames), needed = Math.Max(audio, text) + 1;
        List<(TextLine Line, Entry Entry)> rows = [];
        foreach (var (line, cells) in DelimitedText.Rows(TextFile.AllLines(_path).Skip(_firstLine - 1), _delimiter))
        {
            string Cell(int column) => cells.ElementAtOrDefault(column) ?? "";
            if (cells.ConvertAll(Simplify).SequenceEqual(_names)
                || (cells[0].StartsWith('#') && resolver.Find(Cell(audio)) is null))
            {
                continue;
            }

            if (cells.Count < needed || cells.Skip(_names.Count).Any(cell => cell.Length > 0))
            {
                throw line.Error($"the row has {cells.Count} cells, but the table has {_names.Count} columns. "
                    + "Put quotes around text that holds the separator, and remove rows that are not utterances.");
            }

            string file = Cell(audio).Length > 0
                ? Cell(audio)
                : throw line.Error("the row names no recording. Fill it in, or remove it.");

            // Common Voice names its recordings from the folder "clips".
            string path = resolver.Find(file) ?? resolver.Find(Path.Combine("clips", file)) ?? resolver.Resolve(file);
            rows.Add((line, new(UtteranceIds.FromText(Cell(id)), path)
            {
                Words = text < 0 ? null : TranscriptFile.Words(Cell(text)),
                Speaker = Cell(speaker).Length > 0 ? UtteranceIds.FromText(Cell(speaker)) : null,
                Stretch = (Cell(start) + Cell(end)).Length > 0 ? Stretch.Parse(Cell(start), Cell(end), line) : null,
            }));
        }

        return WithIds(rows);
    }

    private static string Simplify(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private static IEnumerable<Entry> WithIds(List<(TextLine Line, Entry Entry)> rows)
    {
        Dictionary<string, string> fileIds = UtteranceIds.ByFile(rows.Select(row => row.Entry.Path));
        IdRegister register = new();
        foreach (var (line, entry) in rows)
        {
            string id = entry.Id.Length > 0 ? entry.Id
                : entry.Stretch is { } stretch
                    ? FormattableString.Invariant($"{fileIds[entry.Path]}-{stretch.Start * 1000:00000000}")
                : fileIds[entry.Path];
            yield return entry with { Id = register.Add(id, line) };
        }
    }

    private int Column(string[] names)
    {
        string? name = names.FirstOrDefault(_names.Contains);
        return name is null ? -1
            : _names.IndexOf(name) == _names.LastIndexOf(name) ? _names.IndexOf(name)
            : throw new InputException(_path, $"two columns are named '{name}'. Rename one.", _firstLine - 1);
    }
}
