using System.Globalization;
using AsrEngine.Data.Files;
using AsrEngine.Data.Mixing;

namespace AsrEngine.Experiments.Sets;

/// <summary>
/// The file utt2origin, which a folder of mixed speech has so that a later comparison can tell what training and test share.
/// A line has, with tabs between: the id, the fingerprint of the speech before any mixing, the room, the SNR, and then the
/// noise's name, fingerprint and part, and whether that part was asked for.
/// </summary>
internal sealed record OriginList(IReadOnlyDictionary<string, (string Speech, Treatment Treatment)> ById)
{
    public const string FileName = "utt2origin";

    /// <summary>That of the folder that a corpus was read from. Empty if there is none.</summary>
    public static OriginList Beside(string corpus)
    {
        string path = Path.Combine(Directory.Exists(corpus) ? corpus : Path.GetDirectoryName(corpus) ?? "", FileName);
        Dictionary<string, (string, Treatment)> origins = [];
        foreach (TextLine line in File.Exists(path) ? TextFile.Lines(path) : [])
        {
            origins[line.Text.Split('\t')[0]] = line.Text.Split('\t') switch
            {
                [_, var speech, var room, "clean"] => (speech, new(Room: Named(room))),
                [_, var speech, var room, var snr, var name, var key, var half, var asked]
                    when Enum.TryParse(half, out NoisePart part) =>
                    (speech, new(new(name, key, part, asked == "asked"), TextFile.Number(snr), Named(room))),
                _ => throw line.Error("this line is damaged. Mix the speech again, or delete this file."),
            };
        }

        return new(origins);
    }

    public static void Write(SpeechSet set, string folder) => AtomicFile.WriteText(Path.Combine(folder, FileName), writer =>
    {
        foreach (string id in set.Corpus.Select(utterance => utterance.Id))
        {
            var (noise, snr, room) = set.TreatmentOf(id);
            string[] added = noise is null
                ? ["clean"]
                : [Number(snr), OneField(noise.Name), noise.Key, $"{noise.Part}", noise.IsAskedFor ? "asked" : "default"];
            writer.WriteLine(string.Join('\t', [id, set.Origins[id], OneField(room ?? "-"), .. added]));
        }
    });

    private static string Number(double? snr) => string.Create(CultureInfo.InvariantCulture, $"{snr}");

    private static string? Named(string room) => room == "-" ? null : room;

    private static string OneField(string name) => string.Join(' ', TextFile.Words(name));
}
