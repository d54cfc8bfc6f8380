using System.Buffers;
using System.Globalization;
using System.Text;

namespace AsrEngine.Data.Files;

/// <summary>One line of a text file, which knows where it came from.</summary>
internal readonly record struct TextLine(string Path, int Number, string Text)
{
    /// <summary>The line split at any white space.</summary>
    public string[] Fields() => TextFile.Words(Text);

    /// <summary>The first field, and the rest of the line with its inner spaces.</summary>
    public (string Key, string Value) KeyAndValue()
    {
        string[] parts = Text.Split((char[]?)null, 2, StringSplitOptions.RemoveEmptyEntries);
        return (parts[0], parts.Length > 1 ? parts[1] : "");
    }

    public InputException Error(string problem) => new(Path, problem, Number);
}

/// <summary>
/// The one reader of text files: UTF-8 unless a byte-order mark or the format says otherwise, gzipped or not, with any line
/// ends. It composes accents and drops invisible marks.
/// </summary>
internal static class TextFile
{
    // Stands for bytes that could not be decoded. It is not a character, so no real text has it.
    private const char Undecodable = '\uFFFF';

    private static readonly Encoding Utf8 =
        Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new DecoderReplacementFallback($"{Undecodable}"));

    // Byte-order marks of joined files, zero-width spaces, direction marks and the end-of-file mark of DOS.
    private static readonly SearchValues<char> Invisible = SearchValues.Create("\uFEFF\u200B\u2060\u200E\u200F\u001A");

    /// <summary>Streams the lines that are not blank, trimmed.</summary>
    public static IEnumerable<TextLine> Lines(string path) => NotBlank(AllLines(path));

    public static IEnumerable<TextLine> NotBlank(IEnumerable<TextLine> lines) =>
        lines.Select(line => line with { Text = line.Text.Trim() }).Where(line => line.Text.Length > 0);

    /// <summary>The whole text, with "\n" at the end of each line.</summary>
    public static string Read(string path) => Join(AllLines(path));

    public static string Join(IEnumerable<TextLine> lines)
    {
        StringBuilder text = new();
        foreach (TextLine line in lines)
        {
            if (text.Append(line.Text).Append('\n').Length > Limits.TextCharacters)
            {
                throw new InputException(line.Path, $"the text is longer than the limit of {Limits.TextCharacters} characters.");
            }
        }

        return text.ToString();
    }

    /// <summary>Streams every line with its white space.</summary>
    /// <param name="path">The file.</param>
    /// <param name="declared">Gives the encoding that the file's first bytes name, for a format that has such a header.</param>
    /// <param name="leaveOut">Is given the fault of a line that does not decode, which is otherwise thrown.</param>
    public static IEnumerable<TextLine> AllLines(
        string path, Func<ByteReader, Encoding?>? declared = null, Action<InputException>? leaveOut = null)
    {
        using ByteReader file = new(path);
        using ByteReader input = file.Peek(2) is [0x1F, 0x8B] ? new(path, new GunzipStream(file)) : file;
        using LineLimit bytes = new(input);
        using StreamReader reader = new(bytes, declared?.Invoke(input) ?? Utf8, detectEncodingFromByteOrderMarks: true);
        while (reader.ReadLine() is { } text)
        {
            TextLine line = new(path, bytes.EndLine(), text);
            if (text.Contains('\0'))
            {
                throw line.Error("this is binary data, or UTF-16 with no byte-order mark. Save text with the encoding UTF-8.");
            }

            if (!text.Contains(Undecodable))
            {
                yield return Clean(line);
                continue;
            }

            InputException fault =
                line.Error("the text is not in UTF-8. Save it with the encoding UTF-8 (in Excel, as \"CSV UTF-8\").");
            (leaveOut ?? throw fault)(fault);
        }
    }

    public static string[] Words(string text) => text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Unicode's form NFC, in which an accented letter has one spelling. Normalize throws on U+FFFE.</summary>
    public static string Composed(string text) => text.Replace('\uFFFE', '\uFFFD').Normalize();

    /// <summary>A finite number with a decimal point, or null.</summary>
    public static double? Number(ReadOnlySpan<char> text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : null;

    /// <summary>A whole number with no sign, or null.</summary>
    public static long? Count(ReadOnlySpan<char> text) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long value) ? value : null;

    /// <summary>Whether a file that starts with these bytes is worth reading as text.</summary>
    public static bool Recognises(ReadOnlySpan<byte> start) =>
        start is [0x1F, 0x8B, ..] || !Decode(start).Any(letter => letter is < '\t' or (> '\r' and < '\u001A'));

    /// <summary>The start of a file as text, to see what kind it is. Its faults are for its reader to report.</summary>
    public static string Start(ByteReader input) => Decode(input.Peek(ByteReader.Capacity));

    private static string Decode(ReadOnlySpan<byte> bytes)
    {
        using StreamReader reader = new(new MemoryStream(bytes.ToArray()));
        return reader.ReadToEnd();
    }

    private static TextLine Clean(TextLine line) => line.Text.AsSpan().ContainsAnyExceptInRange(' ', '~')
        ? line with { Text = Composed(string.Concat(line.Text.Where(letter => !Invisible.Contains(letter)))) }
        : line;

    /// <summary>Counts lines, and stops a file that has no line ends before it fills the memory.</summary>
    private sealed class LineLimit(ByteReader input) : ForwardStream
    {
        private readonly Stream _rest = input.Rest();
        private long _lineStart;
        private int _lines;

        public int EndLine()
        {
            _lineStart = input.Position;
            return ++_lines;
        }

        public override int Read(Span<byte> buffer) => input.Position - _lineStart > Limits.LineCharacters
            ? throw new InputException(
                input.Path, $"the line is longer than the limit of {Limits.LineCharacters} bytes.", _lines + 1)
            : _rest.Read(buffer);
    }
}
