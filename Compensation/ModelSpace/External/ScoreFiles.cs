using System.Numerics.Tensors;
using AsrEngine.Data;
using AsrEngine.Data.Corpora.Forms;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;

namespace AsrEngine.Compensation.ModelSpace.External;

/// <summary>A matrix for each id, with a row per frame and a column per state: in a Kaldi archive or NumPy files.</summary>
/// <remarks>Immutable. A matrix is read when it is asked for.</remarks>
internal sealed class ScoreFiles
{
    private readonly string _path;
    private readonly int _states;
    private readonly Dictionary<string, long>? _offsets;

    public ScoreFiles(string path, int states)
    {
        (_path, _states) = (path, states);
        if (Directory.Exists(path))
        {
            foreach (string file in Directory.EnumerateFiles(path, "*.npy"))
            {
                OutputGuard.Reads(file);
            }

            return;
        }

        if (!FileProbe.Test(path, KaldiArchive.Recognises))
        {
            throw new InputException(
                path,
                $"{(File.Exists(path) ? "this is no Kaldi archive" : "no such file or folder")}. "
                + "After 'scores=', give the .ark file, or a folder with ID.npy for each utterance.");
        }

        _offsets = [];
        foreach (ArchiveEntry entry in KaldiArchive.Read(path))
        {
            if (!_offsets.TryAdd(entry.Key, entry.Offset))
            {
                throw new InputException(path, $"has two matrices for '{entry.Key}'. Write one archive for each set.");
            }
        }
    }

    public FrameMatrix Read(string id, int frames)
    {
        string file = _offsets is null ? Path.Join(_path, id + ".npy") : _path;
        if (!(_offsets?.ContainsKey(id) ?? File.Exists(file)))
        {
            throw new InputException(_path, $"has no scores for '{id}'. Add {(_offsets is null ? $"{id}.npy" : "its matrix")}.");
        }

        FrameMatrix scores = _offsets is null ? NpyFile.Read(file) : KaldiArchive.ReadAt(file, _offsets[id]);
        if (AreProbabilities(scores))
        {
            throw new InputException(file, $"has probabilities for '{id}'. Take their logs, and subtract the log priors.");
        }

        string? fix = scores.Count == frames && scores.Width == _states ? null
            : scores.Count == _states && scores.Width == frames ? "Transpose it."
            : scores.Width != _states ? "Train on the targets of this very model."
            : "Score the features of this very audio. If the network skips frames, repeat its rows.";
        return fix is null ? scores : throw new InputException(
            file,
            $"has {scores.Count} rows of {scores.Width} for '{id}', which needs a row for each of its {frames} frames "
            + $"and a column for each of the model's {_states} states. {fix}");
    }

    private static bool AreProbabilities(FrameMatrix scores) =>
        scores.Count > 0 && TensorPrimitives.Min(scores.Values) >= 0
        && Math.Abs(TensorPrimitives.Sum(scores.Values) / scores.Count - 1) < 0.01;
}
