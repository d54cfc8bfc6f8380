using System.Numerics.Tensors;

namespace AsrEngine.Data.Features.Detection;

/// <summary>
/// Finds where log mel energies rise above their own background, with no model of speech. The background of each of a few wide
/// bands is its lowest smoothed level in the last two seconds, so it follows any change of noise or gain within that time.
/// </summary>
internal sealed class SpeechDetector
{
    private const int Bands = 4;
    private const double HistorySeconds = 2, SmoothingSeconds = 0.07;

    // A shorter recording may be all one sound of speech.
    private const double SteadySeconds = 0.5;

    private readonly float[][] _levels, _smoothed;
    private readonly float[] _rises;
    private readonly float _decibelsPerNeper;
    private int _frames;

    public SpeechDetector(FrontEndOptions frontEnd)
    {
        float[][] Rows(double seconds) =>
            [.. Enumerable.Range(0, Bands).Select(_ => new float[Math.Max(1, (int)Math.Round(seconds / frontEnd.FrameSeconds))])];

        (_levels, _smoothed) = (Rows(SmoothingSeconds), Rows(HistorySeconds));
        _rises = new float[_smoothed[0].Length];
        _decibelsPerNeper = (frontEnd.Spectrum == SpectrumKind.Power ? 10 : 20) / MathF.Log(10);
    }

    /// <summary>Whether a recording never rises so far above its background.</summary>
    public static bool IsSteady(FrameMatrix mel, FrontEndOptions frontEnd, float decibels)
    {
        const int Block = 16;
        SpeechDetector detector = new(frontEnd);
        bool isSteady = mel.Width >= Bands && mel.Count * frontEnd.FrameSeconds >= SteadySeconds;
        for (int first = 0; isSteady && first < mel.Count; first += Block)
        {
            detector.Add(mel, first, Math.Min(first + Block, mel.Count));
            isSteady = detector.Peak(long.MaxValue) < decibels;
        }

        return isSteady;
    }

    public void Add(FrameMatrix mel, int first, int end)
    {
        for (int frame = first; frame < end; frame++)
        {
            Add(mel[frame]);
        }

        Array.Clear(_rises);
        foreach (float[] band in _smoothed)
        {
            float background = TensorPrimitives.Min<float>(band);
            for (int i = 0; i < band.Length; i++)
            {
                _rises[i] = float.MaxNative(_rises[i], band[i] - background);
            }
        }
    }

    /// <summary>How many decibels each of the latest frames lies above the background, in the band where that is most.</summary>
    public ReadOnlySpan<float> Rises(long frames) => _rises.AsSpan(^(int)Math.Min(frames, _rises.Length));

    /// <summary>The highest of those.</summary>
    public float Peak(long frames) => frames > 0 ? TensorPrimitives.Max(Rises(frames)) : 0;

    private static void Append(float[] history, float value)
    {
        history.AsSpan(1).CopyTo(history);
        history[^1] = value;
    }

    // In a fixed order, so that results never depend on where an array lies in memory.
    private static float Mean(ReadOnlySpan<float> values)
    {
        float sum = 0;
        foreach (float value in values)
        {
            sum += value;
        }

        return sum / values.Length;
    }

    private void Add(ReadOnlySpan<float> mel)
    {
        int window = _levels[0].Length;
        _frames = Math.Min(_frames + 1, window + 1);
        for (int band = 0; band < Bands; band++)
        {
            Append(_levels[band], Mean(mel[(band * mel.Length / Bands)..((band + 1) * mel.Length / Bands)]) * _decibelsPerNeper);
            if (_frames > window)
            {
                Append(_smoothed[band], Mean(_levels[band]));
            }
            else
            {
                _smoothed[band].AsSpan().Fill(Mean(_levels[band].AsSpan(^_frames)));
            }
        }
    }
}
