using System.Numerics.Tensors;
using AsrEngine.Data.Features;

namespace AsrEngine.Live;

/// <summary>
/// Finds where a stream rises above its own background, with no model of speech. The background of each of a few wide bands is
/// its lowest smoothed level in the last two seconds, so it follows any change of noise or gain within that time.
/// </summary>
/// <remarks>Times are counted in frames back from the latest.</remarks>
internal sealed class SpeechDetector
{
    private const int Bands = 4, FiltersPerBand = 5;
    private const double HistorySeconds = 2, SmoothingSeconds = 0.07;
    private const float DecibelsPerNeper = 8.686f;

    // Frame numbers must not overflow in a stream that runs for years.
    private const int FramesPerAnalysis = 1 << 24;

    private readonly FeatureExtractor _extractor;
    private readonly float[][] _levels, _smoothed;
    private readonly float[] _rises;
    private FeatureStream _analysis;
    private int _heard;

    public SpeechDetector(FrontEndOptions frontEnd)
    {
        _extractor = new(new()
        {
            Rate = frontEnd.Rate,
            WindowSeconds = frontEnd.WindowSeconds,
            StepSeconds = frontEnd.StepSeconds,
            Kind = FeatureKind.LogMel,
            Spectrum = SpectrumKind.Magnitude,
            MelBands = Bands * FiltersPerBand,
            LowHertz = 150,
            HighHertz = Math.Min(frontEnd.Rate / 2.0, 3800),
            DeltaOrder = 0,
        });
        float[][] Rows(double seconds) =>
            [.. Enumerable.Range(0, Bands).Select(_ => new float[(int)Math.Ceiling(seconds / frontEnd.FrameSeconds - 1e-6)])];

        (_levels, _smoothed, _analysis) = (Rows(SmoothingSeconds), Rows(HistorySeconds), _extractor.Start("", frontEnd.Rate));
        _rises = new float[_smoothed[0].Length];
    }

    /// <summary>Takes samples at the front end's rate.</summary>
    public void Push(ReadOnlySpan<float> samples)
    {
        var (_, frames, mel) = _analysis.Features;
        int first = frames.Count;
        _analysis.Push(samples);
        for (int frame = first; frame < frames.Count; frame++)
        {
            Add(frames[frame]);
        }

        frames.Forget(frames.Count);
        mel!.Forget(mel.Count);
        _analysis = frames.Count < FramesPerAnalysis ? _analysis : _extractor.Start("", _extractor.Options.Rate);

        Array.Clear(_rises);
        foreach (float[] band in _smoothed)
        {
            float background = TensorPrimitives.Min<float>(band);
            for (int i = 0; i < band.Length; i++)
            {
                _rises[i] = Math.Max(_rises[i], band[i] - background);
            }
        }
    }

    /// <summary>How many decibels each of the latest frames lies above the background, in the band where that is most.</summary>
    public ReadOnlySpan<float> Rises(long frames) => _rises.AsSpan(^(int)Math.Min(frames, _rises.Length));

    private static void Append(float[] history, float value)
    {
        history.AsSpan(1).CopyTo(history);
        history[^1] = value;
    }

    private void Add(ReadOnlySpan<float> logMel)
    {
        int window = _levels[0].Length;
        _heard = Math.Min(_heard + 1, window + 1);
        for (int band = 0; band < Bands; band++)
        {
            Append(_levels[band], Mean(logMel.Slice(band * FiltersPerBand, FiltersPerBand)) * DecibelsPerNeper);
            if (_heard > window)
            {
                Append(_smoothed[band], Mean(_levels[band]));
            }
            else
            {
                _smoothed[band].AsSpan().Fill(Mean(_levels[band].AsSpan(^_heard)));
            }
        }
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
}
