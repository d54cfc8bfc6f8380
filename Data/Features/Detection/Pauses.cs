using System.Numerics.Tensors;
using static AsrEngine.Data.Features.Detection.BandLevels;

namespace AsrEngine.Data.Features.Detection;

/// <summary>
/// Where some audio may be cut: in its pauses, and where its noise changes. It needs no model, and unlike
/// <see cref="SpeechDetector"/> it looks ahead, so a step in the noise is not taken for a sound. Times are in blocks.
/// </summary>
internal sealed class Pauses
{
    // A sound stands out if it rises by this share of the highest rise near it, kept within these decibels. Steady noise stays
    // under the least.
    private const float LoudShare = 0.5f, LeastRise = 5, MostRise = 20;

    private static readonly int Smoothing = Blocks(0.04), FloorReach = Blocks(0.75), PeakReach = Blocks(3);
    private static readonly int ShortestPause = Blocks(0.7), Near = Blocks(0.1);

    private readonly BandLevels _levels;

    /// <param name="levels">The audio's. Those of muted blocks are overwritten.</param>
    /// <param name="muted">Its muted samples, which count as more of the floor beside them.</param>
    public Pauses(BandLevels levels, List<Range> muted)
    {
        // Whatever is above digital silence may be the pauses of a quiet part, which then has a noise of its own.
        float[] overall = muted.Count > 0 ? levels.Overall() : [];
        int block = levels.BlockSamples;
        ILookup<bool, Range> isDigital = muted
            .Select(run => (run.Start.Value / block)..Math.Min(levels.Count, run.End.Value / block + 1))
            .ToLookup(blocks => overall[blocks].Any(level => level < LeastStep));
        _levels = Filled(levels, isDigital[true]);
        Changes = NoiseChanges.Find(levels, _levels);
        _levels = Changes.Count == 0 && isDigital.Contains(false) ? Filled(levels, isDigital[false]) : _levels;
    }

    /// <summary>The places where the noise changes.</summary>
    public List<int> Changes { get; }

    /// <summary>How far each block lies above the floor, in the band where that is most.</summary>
    private float[] Rises => field ??= FindRises();

    private float[] NearbyRises => field ??= MaximaAround(Rises, Near);

    /// <summary>The runs in which no sound stands out.</summary>
    public List<(int First, int End)> Find()
    {
        List<(int, int)> pauses = [];

        // Speech rises less above a louder noise, so no peak counts across a change.
        float[] peaks =
            [.. Changes.Prepend(0).Zip([.. Changes, Rises.Length], (a, b) => MaximaAround(Rises.AsSpan(a..b), PeakReach))
                .SelectMany(each => each)];
        for (int first = 0, end = 0; first < peaks.Length; first = ++end)
        {
            while (end < peaks.Length && Rises[end] < Math.Clamp(LoudShare * peaks[end], LeastRise, MostRise))
            {
                end++;
            }

            if (end - first >= ShortestPause)
            {
                pauses.Add((first, end));
            }
        }

        return pauses;
    }

    public bool IsSteady(int first, int end) =>
        first >= Rises.Length || TensorPrimitives.Max(Rises.AsSpan(first..end)) < LeastRise;

    /// <summary>The middle of the quietest fifth of a second in a range.</summary>
    public int Quietest(int first, int end) => first + TensorPrimitives.IndexOfMin(NearbyRises.AsSpan(first..end));

    // The levels, smoothed, once some runs of blocks have been overwritten.
    private static BandLevels Filled(BandLevels levels, IEnumerable<Range> runs)
    {
        foreach (float[] band in runs.Any() ? levels.Bands : [])
        {
            foreach (Range run in runs)
            {
                band.AsSpan(run).Fill(float.NaN);
            }

            FillGaps(band);
        }

        return levels.Smoothed(Smoothing);
    }

    // A gap takes the level that a tenth of the audio on its quieter side stays under.
    private static void FillGaps(float[] band)
    {
        float[] heard = [.. band];
        for (int first = Array.FindIndex(band, float.IsNaN), end; first >= 0; first = Array.FindIndex(band, end, float.IsNaN))
        {
            end = Array.FindIndex(band, first, float.IsFinite) is var next and >= 0 ? next : band.Length;
            float[] around =
                [.. heard[Math.Max(0, first - PeakReach)..Math.Min(band.Length, end + PeakReach)].Where(float.IsFinite).Order()];
            band.AsSpan(first..end).Fill(around.Length > 0 ? around[around.Length / 10] : LeastStep);
        }
    }

    // The floor is the morphological opening of the level: the highest of the minima of all the windows that hold a block.
    private float[] FindRises()
    {
        float[] rises = new float[_levels.Count];
        int width = Math.Min(2 * FloorReach + 1, rises.Length);
        foreach (float[] band in _levels.Bands)
        {
            float[] centred = new float[rises.Length];
            centred.AsSpan().Fill(float.NegativeInfinity);
            MinimaAhead(band, width).AsSpan(0, rises.Length - width + 1).CopyTo(centred.AsSpan(width / 2));
            float[] floor = MaximaAround(centred, FloorReach);
            TensorPrimitives.Subtract(band, floor, floor);
            TensorPrimitives.Max(rises, floor, rises);
        }

        return rises;
    }
}
