using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using AsrEngine.Data.Transcripts;

namespace AsrEngine.Data.FeatureFiles;

/// <summary>Reads and writes features as HTK, NumPy and Kaldi store them. Files are written whole or not at all.</summary>
/// <remarks>In memory a row is a frame, and c0 or the energy comes first in each block. HTK files have it last.</remarks>
public static class FeatureFile
{
    /// <summary>Reads the one utterance of an HTK or NumPy file.</summary>
    /// <exception cref="InputException">The file is missing, damaged or of another kind.</exception>
    public static FrameMatrix Read(string path)
    {
        using (ByteReader input = new(path))
        {
            if (NpyFile.Recognises(input))
            {
                return NpyFile.Read(path);
            }
        }

        HtkFeatures features = HtkFeatures.Read(path);
        features.Kind.FromHtkOrder(features.Frames);
        return features.Frames;
    }

    /// <summary>Reads the utterances of a Kaldi archive, binary or text, as you ask for them.</summary>
    /// <exception cref="InputException">The file is missing, damaged or of another kind.</exception>
    public static IEnumerable<UtteranceFeatures> ReadArchive(string path) =>
        KaldiArchive.Read(path).Select(entry => new UtteranceFeatures(entry.Key, entry.Frames));

    /// <summary>Writes any matrix, in the format that the extension names. In an HTK file it is of the kind USER.</summary>
    /// <param name="path">The file. In an archive, its name without the extension is the id.</param>
    /// <param name="frames">A row for each frame.</param>
    /// <param name="frameSeconds">The step between frames, up to 1, which only HTK files store.</param>
    /// <exception cref="AsrException">The file cannot be written, or it holds something other than features.</exception>
    public static void Write(string path, FrameMatrix frames, double frameSeconds = 0.01)
    {
        if (frameSeconds is not (>= 1 / HtkHeader.TicksPerSecond and <= 1))
        {
            throw new AsrException("The step between frames is in seconds: above 0, and up to 1.");
        }

        FeatureWriter writer = new(FeatureWriter.FormatFor(path), HtkKind.User, frameSeconds);
        string id = UtteranceIds.FromPath(Path.GetFileName(path));
        writer.Claim(path, [id], single: true);
        writer.Write(path, [(id, frames)], single: true);
    }

    /// <summary>Computes and writes the features of a corpus, in memory that does not grow with it.</summary>
    /// <param name="path">
    /// An archive, which gets a Kaldi script beside it. For HTK and NumPy, a folder, which gets a file for each id and a
    /// feats.scp; or the file itself, if the corpus has one utterance and there is no such folder.
    /// </param>
    /// <param name="corpus">Audio, or ready-made features.</param>
    /// <param name="extractor">The front end, or null to copy ready-made features as they are.</param>
    /// <param name="options">The format and the threads.</param>
    /// <param name="progress">Told how many utterances are done.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>A failure for each utterance that could not be read. The rest are written.</returns>
    /// <exception cref="AsrException">None can be read, or the path cannot be written or holds something else.</exception>
    public static IReadOnlyList<AsrException> Write(
        string path,
        Corpus corpus,
        FeatureExtractor? extractor,
        FeatureFileOptions? options = null,
        IProgress<int>? progress = null,
        CancellationToken cancellation = default) =>
        new CorpusFeatures(corpus, extractor, options ?? new()).Write(path, progress, cancellation);

    internal static bool Recognises(ByteReader input) =>
        NpyFile.Recognises(input) || HtkHeader.Peek(input) is { Kind.IsWaveform: false };

    /// <summary>The header, if the path is that of an HTK file.</summary>
    internal static HtkHeader? HeaderOf(string path)
    {
        using ByteReader? input = File.Exists(path) ? new(path) : null;
        return input is null ? null : HtkHeader.Peek(input);
    }

    /// <summary>
    /// Part of a matrix, as scripts give it: "first:last" rows, then perhaps ",first:last" columns, ends included.
    /// </summary>
    internal static FrameMatrix Part(FrameMatrix frames, string ranges, TextLine line)
    {
        (int First, int Count) Parse(string? range, int size)
        {
            string[] ends = (range ?? "").Split(':', StringSplitOptions.TrimEntries);
            if (ends is [""] or ["", ""])
            {
                return (0, size);
            }

            (long? first, long? last) = (TextFile.Count(ends[0]), TextFile.Count(ends[^1]));
            return ends.Length == 2 && first <= last && first < size
                ? ((int)first, (int)(Math.Min(last.Value, size - 1) - first + 1))
                : throw line.Error($"[{Listing.Brief(ranges)}] does not fit a matrix of {frames.Count} by {frames.Width}.");
        }

        string[] parts = ranges.Split(',', 2);
        var (rows, columns) = (Parse(parts[0], frames.Count), Parse(parts.ElementAtOrDefault(1), frames.Width));
        return new FrameMatrix(frames.Width, frames.Rows(rows.First, rows.Count).ToArray()).Columns(columns.First, columns.Count);
    }
}
