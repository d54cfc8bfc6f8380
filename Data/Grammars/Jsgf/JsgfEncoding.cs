using System.Text;
using System.Text.RegularExpressions;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Grammars.Jsgf;

/// <summary>The encoding in a JSGF header, such as "#JSGF V1.0 ISO8859-1 de;".</summary>
internal static partial class JsgfEncoding
{
    /// <summary>Null if the header names no legacy code page, and the text is then in Unicode.</summary>
    public static Encoding? Declared(ByteReader input)
    {
        // The header has Java's names, where .NET has IANA's.
        string name = Header().Match(Encoding.Latin1.GetString(input.Peek(200))).Groups[1].Value.ToLowerInvariant();
        name = IsoPrefix().Replace(name, "iso-8859-").Replace("euc_", "euc-", StringComparison.Ordinal);
        return name is "iso-8859-1" or "latin1" ? Encoding.Latin1 : CodePagesEncodingProvider.Instance.GetEncoding(
            name.StartsWith("cp125", StringComparison.Ordinal) ? $"windows-{name[2..]}" : name);
    }

    [GeneratedRegex(@"^\s*#JSGF[ \t]+[^\s;]+[ \t]+([^\s;]+)")]
    private static partial Regex Header();

    [GeneratedRegex("^(iso[-_]?)?8859[-_]")]
    private static partial Regex IsoPrefix();
}
