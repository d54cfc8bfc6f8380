using System.IO.Compression;
using System.Text;

namespace AsrEngine.Tests.Support;

/// <summary>The ways in which editors and systems save one and the same text.</summary>
public static class SavedForms
{
    public static IEnumerable<(string Name, byte[] Bytes)> Of(string text)
    {
        static byte[] Marked(Encoding encoding, string text) => [.. encoding.Preamble, .. encoding.GetBytes(text)];
        static byte[] Plain(string text) => Encoding.UTF8.GetBytes(text);
        string windows = text.ReplaceLineEndings("\r\n");
        return
        [
            ("byte-order mark", Marked(Encoding.UTF8, text)),
            ("CRLF", Plain(windows)),
            ("CR", Plain(text.ReplaceLineEndings("\r"))),
            ("UTF-16", Marked(Encoding.Unicode, windows)),
            ("UTF-16, big-endian", Marked(Encoding.BigEndianUnicode, text)),
            ("UTF-32", Marked(Encoding.UTF32, text)),
            ("no last line end", Plain(text.TrimEnd())),
            ("blank lines", Plain("\n" + text.ReplaceLineEndings("\n \n"))),
            ("trailing spaces", Plain(text.ReplaceLineEndings(" \n"))),
            ("tabs", Plain(text.Replace(' ', '\t'))),
            ("no-break spaces", Plain(text.Replace(' ', '\u00A0'))),
            ("decomposed accents", Plain(text.Replace("é", "e\u0301", StringComparison.Ordinal))),
            ("gzip", Gzip(Plain(text))),
        ];
    }

    public static byte[] Gzip(byte[] bytes)
    {
        using MemoryStream packed = new();
        using (GZipStream gzip = new(packed, CompressionLevel.Optimal))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }
}
