using AsrEngine.Data.Files;
using AsrEngine.Data.Transcripts;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>A table with a row per utterance: delimited text as people and spreadsheets save it, or JSON Lines.</summary>
/// <param name="File">Its path.</param>
/// <param name="Delimiter">What parts the cells, or null for JSON.</param>
/// <param name="TitleLines">The lines above the table.</param>
/// <param name="Names">The columns, if no header names them.</param>
internal sealed record Manifest(string File, char? Delimiter, int TitleLines = 0, string[]? Names = null)
{
    private const int MostTitleLines = 50;

    public static bool HasExtension(string path) => FileProbe.Extension(path) is ".csv" or ".tsv" or ".json" or ".jsonl";

    /// <summary>Null if the file is no such table.</summary>
    public static Manifest? Recognise(string path) => Recognise(path, TextFile.Lines(path).Select(line => line.Text));

    /// <summary>Whether a file that was not offered as a manifest is one, by its name and its first lines.</summary>
    public static bool StartsLike(string path, IEnumerable<string> lines) =>
        HasExtension(path) && Recognise(path, lines) is not null;

    public static InputException NoHeader(string path) =>
        new(path, "no header names the column of recordings. Start the table with a row like: path,text,speaker");

    /// <summary>Rows with no id get that of their file, followed by the start of their stretch in milliseconds.</summary>
    public static IEnumerable<Entry> WithIds(IEnumerable<(TextLine Line, Entry Entry)> rows, Dictionary<string, string> fileIds)
    {
        Dictionary<string, IdRegister> registers = [];
        foreach (var (line, entry) in rows)
        {
            string file = fileIds[entry.Path];
            string id = entry.Id.Length > 0 ? entry.Id
                : entry.Stretch is { } stretch ? FormattableString.Invariant($"{file}-{stretch.Start * 1000:00000000}")
                : file;
            registers.TryAdd(line.Path, new());
            yield return entry with { Id = registers[line.Path].Add(id, line), Recording = entry.Stretch is null ? null : file };
        }
    }

    public IEnumerable<Entry> Read(ILogger logger)
    {
        List<(TextLine Line, Entry Entry)> rows = Rows(logger);
        return WithIds(rows, UtteranceIds.ByFile(rows.Select(row => row.Entry.Path)));
    }

    public List<(TextLine Line, Entry Entry)> Rows(ILogger logger)
    {
        var (columns, table) = Delimiter is { } delimiter ? DelimitedTable(delimiter) : JsonTable();
        columns.ReportUnused(logger);
        PathResolver resolver = PathResolver.Beside(File, table.SelectMany(row => Places(Cell(row.Cells, columns.Audio))));
        List<(TextLine, Entry)> rows = [];
        foreach (var (line, cells) in table.Where(row => !columns.IsHeader(row.Cells)))
        {
            string file = Cell(cells, columns.Audio), speaker = Cell(cells, columns.Speaker);
            string? path = Places(file).Select(resolver.Find).FirstOrDefault(found => found is not null);
            if (Cell(cells, 0).StartsWith('#') && path is null)
            {
                continue;
            }

            if (cells.Length <= Math.Max(columns.Audio, columns.Text) || cells.Skip(columns.Count).Any(cell => cell?.Length > 0))
            {
                throw line.Error($"the row has {cells.Length} cells, but the table has {columns.Count} columns. "
                    + "Put quotes around text that holds the separator, and remove rows that are not utterances.");
            }

            path ??= file.Length > 0 ? resolver.Resolve(file)
                : throw line.Error("the row names no recording. Fill it in, or remove it.");
            rows.Add((line, new(UtteranceIds.FromText(Cell(cells, columns.Id)), path)
            {
                Words = cells.ElementAtOrDefault(columns.Text) is { } text ? TranscriptFile.Words(text) : null,
                Speaker = speaker.Length > 0 ? UtteranceIds.FromText(speaker) : null,
                Stretch = columns.StretchOf(cells, line),
            }));
        }

        return rows;
    }

    /// <summary>Finds the header, or else rows of just a recording and its words.</summary>
    private static Manifest? Recognise(string path, IEnumerable<string> lines)
    {
        string[] head = [.. lines.Take(MostTitleLines)];
        if (FileProbe.Extension(path) is ".json" or ".jsonl" || (head is [['{', ..] first, ..] && first.Contains("\":")))
        {
            // Our own results may name a recording too.
            string[] keys = [.. string.Concat(head).Split("\":").Select(before => before[(before.LastIndexOf('"') + 1)..])];
            return ManifestColumns.NameAudio(keys) && !keys.Contains("rejected") ? new(path, null) : null;
        }

        foreach (var (above, line) in head.Index())
        {
            foreach (char delimiter in "\t|,;")
            {
                string[] cells = [.. line.Split(delimiter).Select(cell => cell.Trim().Trim('"'))];
                bool isAlone = cells.Length == 1 && delimiter == ';' && above == 0;
                if (ManifestColumns.NameAudio(cells.Where(cell => !cell.AsSpan().ContainsAny("\t|,;")))
                    && (cells.Count(cell => ManifestColumns.Simplify(cell).Length > 0) > 1 || isAlone))
                {
                    return new(path, delimiter, above);
                }

                // LJSpeech: a name with no extension, the text as printed, and the text as spoken.
                if (above == 0 && delimiter == '|' && cells is [string name, _, .. { Length: <= 1 }]
                    && !FileProbe.HasAudioExtension(name)
                    && Places(name).Any(place => PathResolver.Beside(path).Find(place) is not null))
                {
                    return new(path, delimiter, 0, cells.Length == 2 ? ["audio", "text"] : ["audio", "printed", "text"]);
                }

                if (cells.Length > 1 && cells.Any(FileProbe.HasAudioExtension))
                {
                    // After a header that is not understood, the second column could be anything.
                    bool hasTwo = cells.Length == 2 || line.Split(delimiter)[1].TrimStart().StartsWith('"');
                    return above == 0 && hasTwo && !FileProbe.HasAudioExtension(cells[1])
                        ? new(path, delimiter, 0, ["audio", "text"])
                        : null;
                }
            }
        }

        return null;
    }

    private static string Cell(string?[] cells, int column) => cells.ElementAtOrDefault(column) ?? "";

    /// <summary>Common Voice names its recordings from the folder "clips", and LJSpeech from "wavs".</summary>
    private static string[] Places(string file) =>
        [file, Path.Combine("clips", file), Path.Combine("wavs", file), Path.Combine("wavs", file + ".wav"), file + ".wav"];

    private (ManifestColumns, List<(TextLine Line, string?[] Cells)>) DelimitedTable(char delimiter)
    {
        var rows = DelimitedText.Rows(
            TextFile.AllLines(File).Where(line => !string.IsNullOrWhiteSpace(line.Text)).Skip(TitleLines), delimiter);
        return (new(Names ?? rows[0].Cells, rows[0].Line), rows.ConvertAll(row => (row.Line, (string?[])row.Cells)));
    }

    private (ManifestColumns, List<(TextLine Line, string?[] Cells)>) JsonTable()
    {
        var rows = JsonLines.Objects(File, [.. TextFile.Lines(File)])
            .Select(row => (row.Line, Cells: JsonLines.Cells(row.Object, row.Line))).ToList();
        string[] names = [.. rows.SelectMany(row => row.Cells.Keys).Distinct()];
        return (
            new(names, rows[0].Line),
            rows.ConvertAll(row => (row.Line, Array.ConvertAll(names, name => row.Cells.GetValueOrDefault(name)))));
    }
}
