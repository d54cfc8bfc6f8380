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
/// The one reader of text files. It takes UTF-8, UTF-16 and UTF-32, gzipped or not, with any line ends. It composes accents,
/// drops invisible marks, and refuses other encodings rather than guess at them.
/// </summary>
internal static class TextFile
{
    // Stands for bytes that could not be decoded. It is not a character, so no real text has it.
    private const char Undecodable = '\uFFFF';

    // Byte-order marks of joined files, zero-width spaces, direction marks and the end-of-file mark of DOS.
    private static readonly SearchValues<char> Invisible = SearchValues.Create("\uFEFF\u200B\u2060\u200E\u200F\u001A");

    /// <summary>Streams the lines that are not blank, trimmed.</summary>
    public static IEnumerable<TextLine> Lines(string path) => NotBlank(AllLines(path));

    public static IEnumerable<TextLine> NotBlank(IEnumerable<TextLine> lines) =>
        lines.Select(line => line with { Text = line.Text.Trim() }).Where(line => line.Text.Length > 0);

    /// <summary>The whole text, with "\n" line ends.</summary>
    public static string Read(string path) => Join(AllLines(path));

    public static string Join(IEnumerable<TextLine> lines)
    {
        StringBuilder text = new();
        foreach (TextLine line in lines)
        {
            if (text.Append(line.Number > 1 ? "\n" : "").Append(line.Text).Length > Limits.TextCharacters)
            {
                throw new InputException(line.Path, $"the text is longer than the limit of {Limits.TextCharacters} characters.");
            }
        }

        return text.ToString();
    }

    /// <summary>Streams every line with its white space. The last is what follows the last line end, often nothing.</summary>
    public static IEnumerable<TextLine> AllLines(string path)
    {
        using ByteReader file = new(path);
        using ByteReader input = file.Peek(2) is [0x1F, 0x8B] ? new(path, new GunzipStream(file)) : file;
        using StreamReader reader = new(input.Rest(), EncodingOf(input.Peek(64)), detectEncodingFromByteOrderMarks: false);
        StringBuilder pending = new();
        char[] block = new char[4096];
        int number = 1;
        char last = default;
        for (int count; (count = reader.Read(block)) > 0; last = block[count - 1])
        {
            int start = 0;
            for (int length; (length = block.AsSpan(start, count - start).IndexOfAny('\r', '\n')) >= 0; start += length + 1)
            {
                int end = start + length;
                if (block[end] == '\r' || (end > 0 ? block[end - 1] : last) != '\r')
                {
                    yield return Clean(new(path, number++, pending.Append(block, start, length).ToString()));
                    pending.Clear();
                }
            }

            if (pending.Append(block, start, count - start).Length > Limits.LineCharacters)
            {
                throw new InputException(
                    path, $"the line is longer than the limit of {Limits.LineCharacters} characters.", number);
            }
        }

        yield return Clean(new(path, number, pending.ToString()));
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
        start is [0x1F, 0x8B, ..]
        || !EncodingOf(start).GetString(start).Any(letter => letter is < '\t' or (> '\r' and < '\u001A'));

    private static Encoding EncodingOf(ReadOnlySpan<byte> start)
    {
        string name = start switch
        {
            [0xFF, 0xFE, 0, 0, ..] => "utf-32",
            [0, 0, 0xFE, 0xFF, ..] => "utf-32BE",
            [0xFF, 0xFE, ..] or [> 0, 0, > 0, 0, ..] => "utf-16",
            [0xFE, 0xFF, ..] or [0, > 0, 0, > 0, ..] => "utf-16BE",
            _ => "utf-8",
        };
        return Encoding.GetEncoding(name, EncoderFallback.ReplacementFallback, new DecoderReplacementFallback($"{Undecodable}"));
    }

    private static TextLine Clean(TextLine line)
    {
        string text = line.Text;
        if (!text.AsSpan().ContainsAnyExceptInRange(' ', '~'))
        {
            return line;
        }

        if (text.Contains('\0'))
        {
            throw line.Error("this is binary data, where a text file is needed.");
        }

        if (text.Contains(Undecodable))
        {
            throw line.Error("the text is not in UTF-8 or UTF-16. Save it with the encoding UTF-8 (in Excel, as \"CSV UTF-8\").");
        }

        if (text.AsSpan().ContainsAny(Invisible))
        {
            text = string.Concat(text.Where(letter => !Invisible.Contains(letter)));
        }

        return line with { Text = Composed(text) };
    }
}
