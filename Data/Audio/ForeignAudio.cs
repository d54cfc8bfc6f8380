using System.Text;

namespace AsrEngine.Data.Audio;

/// <summary>Names the audio formats that are not read, and gives the command that converts them.</summary>
internal static class ForeignAudio
{
    private static readonly (int Offset, string Magic, string Name)[] Signatures =
    [
        (4, "ftyp", "MP4/M4A"),
        (28, "OpusHead", "Opus"),
        (28, "Speex", "Speex"),
        (28, "\u007FFLAC", "FLAC in Ogg"),
        (0, "\u001AE\u00DF\u00A3", "WebM/Matroska"),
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
        string input = Quote(path), output = Quote(Path.ChangeExtension(path, SuffixFor(Path.GetExtension(path))));
        return new(
            path, $"{format} audio is not supported. Convert it: ffmpeg -i {input} {output}",
            cause: new NotSupportedException(format));
    }

    /// <summary>The format that <paramref name="failure"/> refuses, if it is such a refusal.</summary>
    public static string? FormatOf(InputException failure) =>
        failure.InnerException is NotSupportedException cause && failure.Message.Contains("ffmpeg", StringComparison.Ordinal)
            ? cause.Message
            : null;

    /// <summary>One refusal for all the files of one kind under a folder.</summary>
    public static InputException Refusal(string folder, string format, IReadOnlyList<string> files)
    {
        string extension = Path.GetExtension(files[0]), pattern = Quote("*" + extension), suffix = SuffixFor(extension);
        string command = OperatingSystem.IsWindows()
            ? $"Get-ChildItem {Quote(folder)} -Recurse -Filter {pattern} | ForEach-Object "
                + $"{{ ffmpeg -i $_.FullName ([IO.Path]::ChangeExtension($_.FullName, '{suffix}')) }}"
            : $"find {Quote(folder)} -name {pattern} -exec sh -c 'ffmpeg -nostdin -i \"$1\" \"${{1%.*}}{suffix}\"' _ {{}} \\;";
        return new(folder,
            $"{format} audio is not supported ({files.Count} files, such as {Path.GetFileName(files[0])}). "
            + $"Convert them all: {command}");
    }

    private static string SuffixFor(string extension) =>
        extension.Equals(".wav", StringComparison.OrdinalIgnoreCase) ? ".flac" : ".wav";

    private static string Quote(string text) =>
        $"'{text.Replace("'", OperatingSystem.IsWindows() ? "''" : @"'\''", StringComparison.Ordinal)}'";
}
