using AsrEngine.Data.Features;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.FeatureFiles;

internal enum FeatureFormat
{
    Htk,
    Npy,
    Ark,

    /// <summary>A Kaldi archive in text.</summary>
    Text,
}

/// <summary>Writes the features of a corpus, one utterance at a time.</summary>
/// <param name="Format">The kind of file.</param>
/// <param name="Kind">For HTK files, what the frames hold and whether to compress them.</param>
/// <param name="FrameSeconds">For HTK files, the step between frames.</param>
internal sealed record FeatureWriter(FeatureFormat Format, HtkKind Kind, double FrameSeconds)
{
    public static FeatureFormat FormatFor(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".npy" => FeatureFormat.Npy,
        ".ark" => FeatureFormat.Ark,
        ".txt" => FeatureFormat.Text,
        _ => FeatureFormat.Htk,
    };

    /// <summary>
    /// Writes an archive with a Kaldi script beside it. In the formats that hold one utterance, <paramref name="path"/> is
    /// the file for a <paramref name="single"/> one, or else a folder, with a file for each id and a Kaldi-style feats.scp.
    /// </summary>
    public void Write(string path, IEnumerable<(string Id, FrameMatrix Frames)> utterances, bool single)
    {
        List<string> script = [];
        if (Format is FeatureFormat.Ark or FeatureFormat.Text)
        {
            AtomicFile.Write(path, stream => script.AddRange(
                KaldiArchive.Write(stream, utterances, Format == FeatureFormat.Text)
                    .Select(entry => $"{entry.Key} {path}:{entry.Offset}")));
            WriteScript(Path.ChangeExtension(path, Path.GetExtension(path) == ".scp" ? ".scp.scp" : ".scp"), script);
            return;
        }

        HashSet<string> taken = new(StringComparer.OrdinalIgnoreCase);
        foreach (var (id, frames) in utterances)
        {
            string name = FileNames.Unused(id, taken) + (Format == FeatureFormat.Npy ? ".npy" : ".mfc");
            AtomicFile.Write(single ? path : Path.Combine(path, name), stream => WriteOne(stream, frames));
            script.Add($"{id} {name}");
        }

        if (!single)
        {
            WriteScript(Path.Combine(path, "feats.scp"), script);
        }
    }

    private static void WriteScript(string path, List<string> lines) =>
        AtomicFile.WriteText(path, writer => lines.ForEach(writer.WriteLine));

    private void WriteOne(Stream stream, FrameMatrix frames)
    {
        if (Format == FeatureFormat.Npy)
        {
            NpyFile.Write(stream, frames);
            return;
        }

        FrameMatrix reordered = new(frames.Width, frames.Values.ToArray());
        Kind.ToHtkOrder(reordered);
        new HtkFeatures(Kind, (int)Math.Round(FrameSeconds * HtkHeader.TicksPerSecond), reordered).Write(stream);
    }
}
