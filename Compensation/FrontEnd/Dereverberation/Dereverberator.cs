using System.Numerics;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.FrontEnd.Dereverberation;

/// <summary>Takes late reverberation out of an utterance, if it has any. Dry audio passes untouched.</summary>
internal sealed class Dereverberator : AudioStage
{
    // With fewer frames than this for each tap, the filter would fit the speech and not the room.
    private const int FramesPerTap = 4;

    /// <summary>The least T60, in seconds, at which it acts.</summary>
    public double Above { get; init; } = 0.35;

    /// <summary>Sound that arrives sooner than so many seconds after the direct sound is kept.</summary>
    public double Delay { get; init; } = 0.05;

    /// <summary>The longest filter, in seconds.</summary>
    public double Span { get; init; } = 0.32;

    public int Iterations { get; init; } = 2;

    public override Waveform Rewrite(Waveform audio)
    {
        ShortTimeFourier transform = new(audio);
        int step = transform.Step, frames = (audio.Samples.Length + step - 1) / step + 1;
        int Frames(double seconds) => Math.Max((int)Math.Round(seconds / transform.StepSeconds), 1);
        int taps = Math.Min(Frames(Span), (frames + FramesPerTap / 2) / FramesPerTap);
        Complex[][] spectra = [.. Enumerable.Range(-1, frames).Select(t => transform.Analyze(t * step))];
        if (taps == 0 || DecayTime.Estimate(spectra, transform.BinHertz, transform.StepSeconds) < Above)
        {
            return audio;
        }

        new WeightedPrediction(Frames(Delay), taps, Iterations).Apply(spectra);
        float[] samples = new float[audio.Samples.Length];
        for (int t = 0; t < frames; t++)
        {
            transform.Synthesize(spectra[t], (t - 1) * step, samples);
        }

        return new(samples, audio.Rate);
    }
}
