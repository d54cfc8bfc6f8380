using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace AsrEngine.Data.Features.Detection;

/// <summary>
/// Finds the samples that lie far below a recording's own floor: digital zeros, a muted microphone, a noise gate, an encoder's
/// delay. They say nothing of the noise, the channel or the mean, so they are left out before the front end sees them.
/// </summary>
/// <remarks>Clean speech between digital zeros has no floor of its own. The zeros are its pauses then, and they stay.</remarks>
internal static class Muting
{
    // In decibels: how far the floor must lie above digital silence, and above any other level.
    private const float DigitalGap = 6, Gap = 18, Step = 3;

    // A gate or a codec takes up to so many blocks to get from the floor to silence. They lie more than so far below the floor.
    private const int RampBlocks = 5;
    private const float RampDecibels = 5;

    // A floor is a level that the recording dwells on: the blocks between these two shares of all lie within so many decibels.
    private const double FloorShare = 0.03, DwellShare = 0.2;
    private const float DwellDecibels = 4;

    // Clean speech spans more than this, so anything narrower has noise under it, even if a gate has left it no pause.
    private const float NoisyRange = 30;

    // A noise that swings has no one level, but it fills a pause: a run of blocks within so many decibels of the floor.
    private const int PauseBlocks = 20;
    private const float PauseDecibels = 15;

    // In some band, noise changes by more than so many decibels from block to block. The tones of made-up speech do not.
    private const float LeastFlutter = 0.6f;

    // Beside anything but digital silence, the floor may be a held sound of speech. So many probes of it look for a voice.
    private const int Probes = 9;

    // Less than this may be the steady middle of one word.
    private const int LeastBlocks = 50, LeastBlocksBesideZeros = 15;

    /// <summary>The runs of muted samples, in order.</summary>
    public static List<Range> Find(ReadOnlyMemory<float> samples, BandLevels levels)
    {
        List<Range> runs = [];
        float[] overall = levels.Overall();
        if (Thresholds(overall).Where(each => IsNoise(samples, levels, overall, each.Muted, each.Floor)).Take(1).ToArray()
            is not [var (muted, floor)])
        {
            return runs;
        }

        for (int first = 0, end = 0; first < overall.Length; first = ++end)
        {
            while (end < overall.Length && overall[end] < floor - RampDecibels)
            {
                end++;
            }

            if (end > first && TensorPrimitives.Min(overall.AsSpan(first..end)) < muted)
            {
                int start = first * levels.BlockSamples;
                int stop = end == overall.Length ? samples.Length : end * levels.BlockSamples;
                Range run = ToTheSample(samples.Span, start, stop, levels.BlockSamples);
                runs.Add(runs is [.., var before] && before.End.Value > run.Start.Value ? before.End..run.End : run);
            }
        }

        return runs;
    }

    // The highest level that a wide gap parts from the floor of all the rest, then digital silence, each with that floor.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static List<(float Muted, float Floor)> Thresholds(float[] levels)
    {
        if (levels.Length == 0)
        {
            return [];
        }

        float[] nearby = BandLevels.MinimaAhead([.. Enumerable.Repeat(levels[0], RampBlocks), .. levels], 2 * RampBlocks + 1);
        float[] sorted = [.. levels], rest = new float[levels.Length];
        Array.Sort(sorted, nearby, 0, sorted.Length);
        List<(float Muted, float Floor)> found = [];
        for (float muted = BandLevels.LeastStep; muted < sorted[^1] - DigitalGap; muted += Step)
        {
            int count = 0;
            for (int i = 0; i < sorted.Length && sorted[0] < muted; i++)
            {
                rest[count] = sorted[i];
                count += nearby[i] >= muted ? 1 : 0;
            }

            bool isDigital = muted == BandLevels.LeastStep;
            if (count < (isDigital ? LeastBlocksBesideZeros : LeastBlocks))
            {
                continue;
            }

            float floor = rest[(int)(count * FloorShare)];
            bool dwells = rest[(int)(count * DwellShare)] - floor <= DwellDecibels;
            if (isDigital
                ? floor - muted >= DigitalGap && (dwells || rest[count - 1] - floor < NoisyRange || HasPause(levels, floor))
                : floor - muted >= Gap && dwells)
            {
                found = [(muted, floor), .. found.Where(each => each.Muted == BandLevels.LeastStep)];
            }
        }

        return found;
    }

    private static bool HasPause(float[] levels, float floor)
    {
        int run = 0;
        for (int t = 0; t < levels.Length && run < PauseBlocks; t++)
        {
            run = levels[t] > floor - RampDecibels && levels[t] < floor + PauseDecibels ? run + 1 : 0;
        }

        return run == PauseBlocks;
    }

    private static bool IsNoise(ReadOnlyMemory<float> samples, BandLevels levels, float[] overall, float muted, float floor)
    {
        int[] blocks = [.. Enumerable.Range(1, overall.Length - 1).Where(t => Math.Abs(overall[t] - floor) <= DwellDecibels)];
        bool Flutters(float[] band) => 2 * blocks.Count(t => Math.Abs(band[t] - band[t - 1]) > LeastFlutter) > blocks.Length;
        Voicing voicing = new(levels.Rate);
        bool IsVoiced(int probe) => blocks[blocks.Length * (2 * probe + 1) / (2 * Probes)] * levels.BlockSamples is var at
            && voicing.Of(samples.Span, at, at) > 0.5;
        return levels.Bands.Any(Flutters)
            && (muted == BandLevels.LeastStep || 2 * Enumerable.Range(0, Probes).Count(IsVoiced) < Probes);
    }

    // Where an edge lies in equal samples, it moves to their very end, so that taking out added zeros gives back the recording.
    private static Range ToTheSample(ReadOnlySpan<float> samples, int first, int end, int block)
    {
        int head = Math.Min(first + block, end) - 1, tail = Math.Max(end - block, first);
        int start = samples[..head].LastIndexOfAnyExcept(samples[head]) + 1;
        int length = samples[tail..].IndexOfAnyExcept(samples[tail]) is var next and >= 0 ? next : samples.Length - tail;
        return (head - start >= block / 2 ? start : first)..(length >= block / 2 ? tail + length : end);
    }
}
