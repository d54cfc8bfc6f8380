using System.Globalization;
using AsrEngine.Data;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;

namespace AsrEngine.Compensation.ModelSpace.MissingData;

/// <summary>Masks as files: a row per frame and a value from 0 to 1 per mel band, as text or as a NumPy matrix.</summary>
internal static class MaskFile
{
    private static readonly string[] Extensions = [".csv", ".txt", ".npy"];

    /// <summary>Reads the mask of an utterance from a folder that has one file for each id, or from a single file.</summary>
    public static Mask Read(string path, string id, int frames, int bands)
    {
        string file = !Directory.Exists(path) ? path
            : Extensions.Select(extension => Path.Join(path, id + extension)).FirstOrDefault(File.Exists)
            ?? throw new InputException(
                path, $"has no mask for '{id}'. Add {id}.csv, with a row per frame and a column per band.");
        FrameMatrix values = file.EndsWith(".npy", StringComparison.OrdinalIgnoreCase)
            ? NpyFile.Read(file)
            : ReadText(file, bands);
        if (values.Count != frames || values.Width != bands)
        {
            throw new InputException(
                file,
                $"has {values.Count} rows of {values.Width}, but '{id}' has {frames} frames of {bands} bands. Make it again.");
        }

        return Array.TrueForAll(values.Values.ToArray(), value => value is >= 0 and <= 1)
            ? new(values)
            : throw new InputException(file, "has values outside 0 to 1. Write 1 for a trusted cell and 0 for a missing one.");
    }

    public static void Write(TextWriter output, Mask mask)
    {
        FrameMatrix values = mask.Values;
        for (int t = 0; t < values.Count; t++)
        {
            output.WriteLine(string.Join(',', values[t].ToArray().Select(value => value.ToString(CultureInfo.InvariantCulture))));
        }
    }

    private static FrameMatrix ReadText(string path, int bands)
    {
        FrameMatrix values = new(bands);
        foreach (TextLine line in TextFile.Lines(path))
        {
            string[] fields = TextFile.Words(line.Text.Replace(',', ' '));
            float[] row = Array.ConvertAll(fields, field => (float)(TextFile.Number(field) ?? double.NaN));
            if (row.Length != bands || !Array.TrueForAll(row, value => value is >= 0 and <= 1))
            {
                throw line.Error($"a row of a mask must be {bands} numbers from 0 to 1, one for each mel band.");
            }

            row.CopyTo(values.Append());
        }

        return values;
    }
}
