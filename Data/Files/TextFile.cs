namespace AsrEngine.Data.Files;

/// <summary>One line of a text file, which knows where it came from.</summary>
internal readonly record struct TextLine(string Path, int Number, string Text)
{
    /// <summary>The line split at any white space.</summary>
    public string[] Fields() => Text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    public InputException Error(string problem) => new(Path, problem, Number);
}

/// <summary>The one reader of text files.</summary>
internal static class TextFile
{
    /// <summary>Streams the lines that are not blank, trimmed.</summary>
    public static IEnumerable<TextLine> Lines(string path) =>
        File.ReadLines(path).Select((text, i) => new TextLine(path, i + 1, text.Trim())).Where(line => line.Text.Length > 0);

    /// <summary>The whole text, with "\n" line ends.</summary>
    public static string Read(string path) => File.ReadAllText(path).ReplaceLineEndings("\n");
}
