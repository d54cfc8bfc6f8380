using AsrEngine.Data.Features;
using OxyPlot;

namespace AsrEngine.Experiments.Pictures;

/// <summary>Log mel energies, a row per frame, and what they show.</summary>
internal sealed record Spectrogram(string Caption, FrameMatrix Mel)
{
    private const int Levels = 64, TrustLevels = 4;

    // Each level in colour, and then in three steps towards grey.
    private static readonly OxyColor[] Shades =
    [
        .. from greyness in Enumerable.Range(0, TrustLevels)
           from level in OxyPalettes.Inferno(Levels).Colors.Index()
           let grey = (byte)(235 - 2 * level.Index)
           select OxyColor.Interpolate(level.Item, OxyColor.FromRgb(grey, grey, grey), greyness / (TrustLevels - 1.0)),
    ];

    /// <summary>How far each cell is trusted, from 0 to 1. The less it is, the greyer it is drawn.</summary>
    public FrameMatrix? Mask { get; init; }

    /// <summary>A BMP image. Each picture spans the colours by itself, since normalised features have lost their level.</summary>
    public byte[] Bitmap(int mostColumns, int rowsPerBand = 1)
    {
        float[] sorted = [.. Mel.Values.ToArray().Order()];
        float low = sorted[sorted.Length / 50], range = Math.Max(sorted[^1] - low, 1e-6f);
        int columns = Math.Min(Mel.Count, mostColumns);
        byte[,] pixels = new byte[columns, Mel.Width * rowsPerBand];
        for (int x = 0; x < columns; x++)
        {
            int frame = (int)((long)x * Mel.Count / columns);
            for (int y = 0; y < pixels.GetLength(1); y++)
            {
                int band = y / rowsPerBand, greyness = (int)Math.Round((1 - (Mask?[frame][band] ?? 1)) * (TrustLevels - 1));
                pixels[x, y] =
                    (byte)(greyness * Levels + (int)Math.Clamp(Levels * (Mel[frame][band] - low) / range, 0, Levels - 1));
            }
        }

        return new BmpEncoder(new()).Encode(pixels, Shades);
    }
}
