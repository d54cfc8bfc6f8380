using System.Text;
using System.Text.RegularExpressions;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Grammars;

/// <summary>The encoding in a grammar's header: "#JSGF V1.0 ISO8859-1 de;", or an XML declaration.</summary>
internal static partial class DeclaredEncoding
{
    /// <summary>Null if the header names no legacy code page, and the text is then in Unicode.</summary>
    public static Encoding? Of(ByteReader input)
    {
        // JSGF has Java's names, where .NET has IANA's.
        string name = Header().Match(Encoding.Latin1.GetString(input.Peek(200))).Groups["name"].Value.ToLowerInvariant();
        name = IsoPrefix().Replace(name, "iso-8859-").Replace("euc_", "euc-", StringComparison.Ordinal);
        return name is "iso-8859-1" or "latin1" ? Encoding.Latin1 : CodePagesEncodingProvider.Instance.GetEncoding(
            name.StartsWith("cp125", StringComparison.Ordinal) ? $"windows-{name[2..]}" : name);
    }

    [GeneratedRegex("""^\s*(#JSGF[ \t]+[^\s;]+[ \t]+(?<name>[^\s;]+)|<\?xml[^>]*encoding\s*=\s*["'](?<name>[\w.-]+))""")]
    private static partial Regex Header();

    [GeneratedRegex("^(iso[-_]?)?8859[-_]")]
    private static partial Regex IsoPrefix();
}
