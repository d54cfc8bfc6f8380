using AsrEngine.Data.Features;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.FeatureFiles;

/// <summary>Writes the features of a corpus, one utterance at a time.</summary>
/// <param name="Format">The kind of file.</param>
/// <param name="Kind">For HTK files, what the frames hold and whether to compress them.</param>
/// <param name="FrameSeconds">For HTK files, the step between frames.</param>
internal sealed record FeatureWriter(FeatureFormat Format, HtkKind Kind, double FrameSeconds)
{
    /// <summary>The name of the list in a folder of files.</summary>
    public string Script { get; init; } = "feats.scp";

    /// <summary>Whether a frame is one whole number, for a vector of integers in NumPy's or Kaldi's binary form.</summary>
    public bool WritesIntegers { get; init; }

    public static FeatureFormat FormatFor(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".npy" => FeatureFormat.Npy,
        ".ark" => FeatureFormat.Ark,
        ".txt" => FeatureFormat.Text,
        _ => FeatureFormat.Htk,
    };

    /// <summary>Claims every file that <see cref="Write"/> will write for these ids.</summary>
    public void Claim(string path, IEnumerable<string> ids, bool single)
    {
        if (IsArchive(Format) || single)
        {
            OutputGuard.Claim(path, FileKind.Features);
        }
        else
        {
            var files = FileNames.For(ids).Select(name => (name + Extension(Format), FileKind.Features));
            OutputGuard.ClaimFolder(path, files.Append((Script, FileKind.FeatureList)));
        }

        if (IsArchive(Format) && ScriptBeside(path) is { } script)
        {
            OutputGuard.Claim(script, FileKind.FeatureList);
        }
    }

    /// <summary>
    /// Writes an archive with a Kaldi script beside it. In the formats that hold one utterance, <paramref name="path"/> is
    /// the file for a <paramref name="single"/> one, or else a folder, with a file for each id and a Kaldi-style feats.scp.
    /// </summary>
    public void Write(string path, IEnumerable<(string Id, FrameMatrix Frames)> utterances, bool single)
    {
        List<string> script = [];
        if (IsArchive(Format))
        {
            string? beside = ScriptBeside(path);
            AtomicFile.Write(path, stream => script.AddRange(
                KaldiArchive.Write(stream, utterances, WriteOne).Select(entry => $"{entry.Key} {path}:{entry.Offset}")));
            if (beside is not null)
            {
                WriteScript(beside, script);
            }
        }
        else if (single)
        {
            AtomicFile.Write(path, stream => utterances.ToList().ForEach(only => WriteOne(stream, only.Frames)));
        }
        else
        {
            HashSet<string> taken = new(StringComparer.OrdinalIgnoreCase);
            AtomicFolder.Write(path, made =>
            {
                foreach (var (id, frames) in utterances)
                {
                    string name = FileNames.Next(id, taken) + Extension(Format);
                    AtomicFile.Write(Path.Combine(made, name), stream => WriteOne(stream, frames));
                    script.Add($"{id} {name}");
                }

                WriteScript(Path.Combine(made, Script), script);
            });
        }
    }

    private static bool IsArchive(FeatureFormat format) => format is FeatureFormat.Ark or FeatureFormat.Text;

    private static string Extension(FeatureFormat format) => format == FeatureFormat.Npy ? ".npy" : ".mfc";

    /// <summary>Null for a pipe or a device, into which no script could point.</summary>
    private static string? ScriptBeside(string archive) =>
        AtomicFile.IsWrittenInPlace(archive) && FormatFor(archive) == FeatureFormat.Htk ? null
        : Path.ChangeExtension(archive, Path.GetExtension(archive) == ".scp" ? ".scp.scp" : ".scp");

    private static void WriteScript(string path, List<string> lines) =>
        AtomicFile.WriteText(path, writer => lines.ForEach(writer.WriteLine));

    private void WriteOne(Stream stream, FrameMatrix frames)
    {
        Action<Stream, FrameMatrix> write = Format switch
        {
            FeatureFormat.Npy => WritesIntegers ? NpyFile.WriteIntegers : NpyFile.Write,
            FeatureFormat.Ark => WritesIntegers ? KaldiMatrix.WriteIntegers : KaldiMatrix.WriteBinary,
            FeatureFormat.Text => KaldiMatrix.WriteText,
            _ => WriteHtk,
        };
        write(stream, frames);
    }

    private void WriteHtk(Stream stream, FrameMatrix frames)
    {
        FrameMatrix reordered = new(frames.Width, frames.Values.ToArray());
        Kind.ToHtkOrder(reordered);
        new HtkFeatures(Kind, (int)Math.Round(FrameSeconds * HtkHeader.TicksPerSecond), reordered).Write(stream);
    }
}
