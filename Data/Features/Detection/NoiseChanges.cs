using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static AsrEngine.Data.Features.Detection.BandLevels;

namespace AsrEngine.Data.Features.Detection;

/// <summary>
/// Finds where one noise gives way to another during a pause: a step between two steady spectra, each of which is the floor of
/// its own side. Speech makes steps too, but it soon falls below them, and seldom comes back to the same spectrum.
/// </summary>
internal static class NoiseChanges
{
    // In decibels, as means over the bands. A side is steady if it wavers by less than a share of the step.
    private const float LeastStep = 6, WaverShare = 0.25f, MostWaver = 3;

    // A floor ends where the level falls so far below it, and is met again by a spectrum that is so near.
    private const float BelowFloor = 4, NearFloor = 3;
    private const double LeastShareOnFloor = 0.1;

    // A larger step than this leaves less doubt, so those limits widen with it, up to twice.
    private const float LargeStep = 20;

    private static readonly int Side = Blocks(0.12), ShortestNoise = Blocks(0.7), Reach = Blocks(6), LeastOnFloor = Blocks(0.22);

    /// <summary>The blocks at which the noise changes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static List<int> Find(BandLevels levels, BandLevels smoothed)
    {
        List<int> changes = [];
        BandLevels sides = levels.Smoothed(Side - 2);
        float sharpest = 0;
        for (int t = ShortestNoise + Side; t < levels.Count - ShortestNoise - Side; t++)
        {
            float step = Distance(sides[t - Side], sides[t + Side]);
            bool isNew = changes.Count == 0 || t - changes[^1] >= ShortestNoise;
            if (step >= LeastStep && (isNew || step > sharpest)
                && IsFloor(smoothed, t, -1, sides[t - Side], step) && IsFloor(smoothed, t, 1, sides[t + Side], step))
            {
                changes.RemoveRange(changes.Count - (isNew ? 0 : 1), isNew ? 0 : 1);
                changes.Add(t);
                sharpest = step;
            }
        }

        return changes;
    }

    private static float Distance(Vector128<float> a, Vector128<float> b) => Mean(Vector128.Abs(a - b));

    private static float Mean(Vector128<float> bands) => (bands[0] + bands[1] + bands[2] + bands[3]) / 4;

    // Whether a spectrum is the floor of what lies in one direction from a block.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsFloor(BandLevels levels, int block, int direction, Vector128<float> spectrum, float step)
    {
        int length = 0, onFloor = 0;
        float slack = Math.Clamp(step / LargeStep, 1, 2);
        for (int t = block + direction * Side / 2; t >= 0 && t < levels.Count && length < Reach; t += direction, length++)
        {
            float distance = Distance(levels[t], spectrum);
            if (length <= Side && length % (Side / 2) == 0 && distance > Math.Min(WaverShare * step, slack * MostWaver))
            {
                return false;
            }

            if (Mean(Vector128.Max(spectrum - levels[t], default)) > slack * BelowFloor)
            {
                break;
            }

            onFloor += distance < slack * NearFloor ? 1 : 0;
        }

        return length >= ShortestNoise && onFloor >= Math.Max(LeastOnFloor, LeastShareOnFloor * length);
    }
}
