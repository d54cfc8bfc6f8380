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
        (29, "FLAC", "FLAC in Ogg"),
        (0, "\u001AE\u00DF\u00A3", "WebM/Matroska"),
        (0, "#!AMR", "AMR"),
        (0, "0&\u00B2u", "WMA"),
        (8, "AIF", "AIFF"),
        (8, "AVI ", "AVI"),
        (0, "caff", "CAF"),
        (0, ".snd", "Sun AU"),
        (0, "ajkg", "Shorten"),
        (0, "wvpk", "WavPack"),
        (0, "MAC ", "Monkey's Audio"),
        (0, "riff", "Wave64"),
        (0, "\u00FF\u00F1", "AAC"),
        (0, "\u00FF\u00F9", "AAC"),
    ];

    /// <summary>The format that a file's first bytes belong to, if it is one of those not read.</summary>
    public static string? Identify(ReadOnlySpan<byte> start)
    {
        string text = Encoding.Latin1.GetString(start);
        return Signatures
            .FirstOrDefault(known => string.CompareOrdinal(text, known.Offset, known.Magic, 0, known.Magic.Length) == 0).Name;
    }

    public static InputException Refusal(string path, string format) =>
        new(path, $"{format} audio is not supported. Convert it: ffmpeg -i INPUT OUTPUT.wav");
}
