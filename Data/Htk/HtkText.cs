using System.Text;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Htk;

/// <summary>HTK's strings: perhaps quoted, with a backslash before a special character or before a byte in octal.</summary>
internal static class HtkText
{
    /// <summary>The strings of a line. A quote that is never closed, as in 'em, is part of the word.</summary>
    public static List<string> Fields(string text)
    {
        List<string> fields = [];
        for (int at = 0; at < text.Length;)
        {
            if (char.IsWhiteSpace(text[at]))
            {
                at++;
            }
            else
            {
                fields.Add(Read(text, ref at));
            }
        }

        return fields;
    }

    /// <summary>Reads the string that starts at <paramref name="at"/>, and moves past it.</summary>
    public static string Read(string text, ref int at)
    {
        char quote = text[at];
        int start = at;

        // Only double quotes hold spaces, so that "'em and dogs'" stays three words.
        int close = quote is '"' or '\''
            ? Scan(text, at + 1, letter => letter == quote || (quote == '\'' && char.IsWhiteSpace(letter)))
            : at;
        if (close > at + 1 && close < text.Length && text[close] == quote && (quote == '"' || IsEnd(text, close + 1)))
        {
            at = close + 1;
            return Unescape(text[(start + 1)..close]);
        }

        at = Scan(text, at, char.IsWhiteSpace);
        return Unescape(text[start..at]);
    }

    /// <summary>The string as HTK must see it: bare where that is safe, else in quotes.</summary>
    public static string Write(string text) =>
        text is "" or "." or "///" or ['"' or '\'' or (>= '0' and <= '9'), ..]
            || text.Any(letter => letter == '\\' || char.IsWhiteSpace(letter))
            ? Quote(text)
            : text;

    public static string Quote(string text) =>
        $"\"{text.Replace(@"\", @"\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)}\"";

    private static bool IsEnd(string text, int at) => at == text.Length || char.IsWhiteSpace(text[at]);

    private static int Scan(string text, int at, Func<char, bool> stops)
    {
        while (at < text.Length && !stops(text[at]))
        {
            at += text[at] == '\\' ? 2 : 1;
        }

        return Math.Min(at, text.Length);
    }

    private static string Unescape(string text)
    {
        if (!text.Contains('\\'))
        {
            return text;
        }

        List<byte> bytes = [];
        for (ReadOnlySpan<byte> left = Encoding.UTF8.GetBytes(text); !left.IsEmpty;)
        {
            (int value, int length) = left switch
            {
                [(byte)'\\', >= 48 and <= 51, >= 48 and <= 55, >= 48 and <= 55, ..] =>
                    ((left[1] & 7) << 6 | (left[2] & 7) << 3 | left[3] & 7, 4),
                [(byte)'\\', byte escaped, ..] => (escaped, 2),
                _ => (left[0], 1),
            };
            bytes.Add((byte)value);
            left = left[length..];
        }

        // HTK escapes bytes, not letters. Those that are not UTF-8 come from its age of Latin-1.
        byte[] plain = [.. bytes];
        return TextFile.Composed(
            (System.Text.Unicode.Utf8.IsValid(plain) ? Encoding.UTF8 : Encoding.Latin1).GetString(plain));
    }
}
