using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using AsrEngine.Data.Features.Spectra;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Data.Features.Detection;

/// <summary>Finds beeps, key tones and hum: spectra that stand still, which no voice holds for a tenth of a second.</summary>
internal static class Tones
{
    private const double LeastSeconds = 0.1, WindowSeconds = 0.05;

    // The strongest band of a tone keeps its level within this, in nepers of magnitude.
    private const float Waver = 0.06f;

    // The cosine between its power spectra, one window apart. That of a held vowel stays under 0.98.
    private const float LeastLikeness = 0.99f;

    /// <summary>The runs of frames in which the strongest band keeps its level: a quick test, which some vowels pass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static List<(int First, int End)> Suspects(FrameMatrix mel, FrontEndOptions frontEnd)
    {
        List<(int, int)> runs = [];
        float waver = frontEnd.Spectrum == SpectrumKind.Power ? 2 * Waver : Waver;
        for (int first = 0, end = 1; first < mel.Count; first = end++)
        {
            int band = Math.Max(0, TensorPrimitives.IndexOfMax<float>(mel[first]));
            while (end < mel.Count && Math.Abs(mel[end][band] - mel[first][band]) <= waver)
            {
                end++;
            }

            if ((end - first) * frontEnd.FrameSeconds >= LeastSeconds)
            {
                runs.Add((first, end));
            }
        }

        return runs;
    }

    /// <summary>Whether the fine spectrum stands still too, in the middle of such a run.</summary>
    public static bool IsTone((int First, int End) run, ReadOnlySpan<float> samples, FrontEndOptions frontEnd)
    {
        FrontEndOptions fine = new()
        {
            Rate = frontEnd.Rate,
            WindowSeconds = WindowSeconds,
            StepSeconds = WindowSeconds,
            Spectrum = SpectrumKind.Power,
        };
        int middle = ((run.First + run.End - 1) * frontEnd.StepSamples + frontEnd.WindowSamples) / 2, bins = fine.SpectrumBins;
        float[] columns = new float[bins * Columns.Height], spectra = new float[2 * bins];
        new SpectrumAnalyzer(fine).Analyze(samples[Math.Max(0, middle - fine.WindowSamples)..], columns);
        Columns.ToRows(columns, 2, bins, bins, spectra);
        return TensorPrimitives.CosineSimilarity(spectra.AsSpan(..bins), spectra.AsSpan(bins..)) >= LeastLikeness;
    }
}
