using AsrEngine.Data.Files;
using AsrEngine.Data.Htk;

namespace AsrEngine.Data.Transcripts;

/// <summary>HTK's master label files: a quoted file name, a label on each line and a full stop, over and over.</summary>
internal static class MlfFile
{
    public const string Header = "#!MLF!#";

    public static List<Transcript> Read(IEnumerable<TextLine> lines)
    {
        List<Transcript> transcripts = [];
        List<TextLine> labels = [];
        TextLine? name = null;
        foreach (TextLine line in lines.Where(line => !line.Text.Equals(Header, StringComparison.OrdinalIgnoreCase)))
        {
            if (name is not { } start)
            {
                name = line;
            }
            else if (line.Text == ".")
            {
                transcripts.Add(new(IdOf(start), Words(labels), start.Number));
                (name, labels) = (null, []);
            }
            else
            {
                labels.Add(IsName(line.Text)
                    ? throw line.Error("a line with a full stop should end the labels before this name.")
                    : line);
            }
        }

        return name is { } open
            ? throw open.Error($"no line with a full stop ends the labels of {IdOf(open)}. The file may be cut short.")
            : transcripts;
    }

    /// <summary>
    /// The words of lines like "[start [end]] label [score] [label [score]]...". Where there are several levels, as states,
    /// phones and words, the last is taken; of several alternatives, the first.
    /// </summary>
    public static string[] Words(IEnumerable<TextLine> lines)
    {
        List<string>[] levels = [.. lines.TakeWhile(line => line.Text != "///").Select(Levels)];
        int deepest = levels.Select(names => names.Count).DefaultIfEmpty().Max();
        return [.. levels.Where(names => names.Count == deepest).Select(names => names[^1])];
    }

    private static List<string> Levels(TextLine line)
    {
        List<string> fields = HtkText.Fields(line.Text);
        int times = fields.Take(Math.Min(2, fields.Count - 1)).TakeWhile(field => TextFile.Number(field) is not null).Count();
        List<string> names = [fields[times]];
        bool mayBeScore = true;
        foreach (string field in fields.Skip(times + 1))
        {
            mayBeScore = !(mayBeScore && TextFile.Number(field) is not null);
            if (mayBeScore)
            {
                names.Add(field);
            }
        }

        return times == 0 && names.Count > 1 && fields.Count == names.Count
            ? throw line.Error("an MLF has one word on each line. Put these on lines of their own.")
            : names;
    }

    private static bool IsName(string text) =>
        text.StartsWith('"')
            && (text.EndsWith(".lab\"", StringComparison.Ordinal) || text.EndsWith(".rec\"", StringComparison.Ordinal));

    private static string IdOf(TextLine line)
    {
        if (line.Fields() is [_, .., "->" or "=>", _])
        {
            throw line.Error("this sends HTK to label files elsewhere. Gather them into one MLF with HLEd -i.");
        }

        // Names made on Windows have backslashes between folders, which are not escapes.
        bool hasEscapes = line.Text.Split('\\').Skip(1).All(rest => rest is ['"' or '\'' or '2' or '3', ..]);
        string name = hasEscapes && HtkText.Fields(line.Text) is [string only] ? only : line.Text.Trim('"').Replace('\\', '/');
        name = name.TrimStart('*', '/');
        return name.Length > 0 ? UtteranceIds.FromPath(name) : throw line.Error("a file name in quotes should stand here.");
    }
}
