using System.Text;

namespace AsrEngine.Data.Audio;

/// <summary>Names the audio formats that are not read, and gives the command that converts them.</summary>
internal static class ForeignAudio
{
    /// <summary>The one format that ffmpeg cannot read. The LDC's telephone corpora are in it.</summary>
    public const string ShortenMuLaw = "Shorten-compressed mu-law SPHERE";

    private static readonly (int Offset, string Magic, string Name)[] Signatures =
    [
        (4, "ftyp", "MP4/M4A"),
        (0, "#!AMR", "AMR"),
        (0, "0&\u00B2u", "WMA"),
        (8, "AIFF", "AIFF"),
        (8, "AIFC", "AIFF"),
        (8, "AVI ", "AVI"),
        (0, "caff", "CAF"),
        (0, ".snd", "Sun AU"),
        (0, "ajkg", "Shorten"),
        (0, "wvpk", "WavPack"),
        (0, "MAC ", "Monkey's Audio"),
        (0, "riff", "Wave64"),
    ];

    /// <summary>The format that a file's first bytes belong to, if it is one of those not read.</summary>
    public static string? Identify(ReadOnlySpan<byte> start)
    {
        string text = Encoding.Latin1.GetString(start);
        return Array.Find(Signatures, known => text.Length > known.Offset
            && text.AsSpan(known.Offset).StartsWith(known.Magic, StringComparison.Ordinal)).Name;
    }

    public static InputException Refusal(string path, string format)
    {
        // An MP4 file's index is often at its end, so ffmpeg must keep what comes down a pipe.
        string output = Path.ChangeExtension(path, SuffixFor(Path.GetExtension(path), format));
        string advice = File.Exists(path) && !path.StartsWith("/dev/", StringComparison.Ordinal)
            ? $"Convert it: {Command(format, QuotePath(path), QuotePath(output))}"
            : format == ShortenMuLaw ? $"Save it as in.sph, and convert that: {Command(format, "in.sph", "out.wav")}"
            : "Pipe it through: ffmpeg -v error -read_ahead_limit -1 -i cache:pipe:0 -f wav -";
        return new(path, $"{format} audio is not supported. {advice}", cause: new UnsupportedFormatException(format));
    }

    /// <summary>The format that <paramref name="failure"/> refuses, if it is such a refusal.</summary>
    public static string? FormatOf(InputException failure) => (failure.InnerException as UnsupportedFormatException)?.Message;

    /// <summary>One refusal for all the files of one kind under a folder.</summary>
    public static InputException Refusal(string folder, string format, IReadOnlyList<string> files)
    {
        string extension = Path.GetExtension(files[0]), pattern = Quote("*" + extension), suffix = SuffixFor(extension, format);
        string command = OperatingSystem.IsWindows()
            ? $"Get-ChildItem {Quote(folder)} -Recurse -Filter {pattern} | ForEach-Object "
                + $"{{ {Command(format, "$_.FullName", $"([IO.Path]::ChangeExtension($_.FullName, '{suffix}'))")} }}"
            : $"find {QuotePath(folder)} -name {pattern} "
                + $"-exec sh -c '{Command(format, "\"$1\"", $"\"${{1%.*}}{suffix}\"")} </dev/null' _ {{}} \\;";
        return new(folder,
            $"{format} audio is not supported ({files.Count} files, such as {Path.GetFileName(files[0])}). "
            + $"Convert them all: {command}");
    }

    private static string Command(string format, string input, string output) =>
        format == ShortenMuLaw ? $"sph2pipe -p -f wav {input} {output}" : $"ffmpeg -i {input} {output}";

    private static string SuffixFor(string extension, string format) =>
        !extension.Equals(".wav", StringComparison.OrdinalIgnoreCase) ? ".wav" : format == ShortenMuLaw ? ".wave" : ".flac";

    // A leading dash would be taken for an option, and what stands before a colon for a protocol.
    private static string QuotePath(string path) =>
        Quote(!Path.IsPathRooted(path) && (path.StartsWith('-') || path.Contains(':')) ? $"./{path}" : path);

    private static string Quote(string text) =>
        $"'{text.Replace("'", OperatingSystem.IsWindows() ? "''" : @"'\''", StringComparison.Ordinal)}'";

    private sealed class UnsupportedFormatException(string format) : NotSupportedException(format);
}
