using System.Text;

namespace AsrEngine.Experiments;

/// <summary>The files that ship inside this assembly: built-in recipes, the demo corpus and the report's style.</summary>
internal static class Resources
{
    public static IEnumerable<string> Names =>
        typeof(Resources).Assembly.GetManifestResourceNames().Order(StringComparer.Ordinal);

    public static byte[] Bytes(string name)
    {
        using Stream stream = typeof(Resources).Assembly.GetManifestResourceStream(name)!;
        byte[] bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }

    public static string Text(string name) => Encoding.UTF8.GetString(Bytes(name));
}
