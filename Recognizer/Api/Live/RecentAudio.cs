using System.Runtime.InteropServices;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Features;

namespace AsrEngine.Live;

/// <summary>
/// The samples of a stream that may still be needed, addressed by frame, and a detector that has heard them all.
/// </summary>
internal sealed class RecentAudio
{
    // The front end's frame numbers must not overflow in a stream that runs for years.
    private const int FramesPerAnalysis = 1 << 24;

    private const float HintOfVoice = 0.4f, Emphasis = 0.9f;
    private const double LevelSeconds = 0.04;

    private readonly List<float> _samples = [];
    private readonly FeatureExtractor _extractor;
    private readonly Voicing _voicing;
    private FeatureStream _analysis;

    public RecentAudio(FrontEndOptions frontEnd)
    {
        _extractor = new(new()
        {
            Rate = frontEnd.Rate,
            WindowSeconds = frontEnd.WindowSeconds,
            StepSeconds = frontEnd.StepSeconds,
            Kind = FeatureKind.LogMel,
            MelBands = 20,
            LowHertz = 150,
            HighHertz = Math.Min(frontEnd.Rate / 2.0, 3800),
            DeltaOrder = 0,
        });
        (_analysis, Detector, _voicing) = (_extractor.Start("", frontEnd.Rate), new(_extractor.Options), new(frontEnd.Rate));
    }

    public SpeechDetector Detector { get; }

    /// <summary>The first frame that is kept.</summary>
    public long Start { get; private set; }

    /// <summary>The frames so far.</summary>
    public long Now => Start + _samples.Count / FrameSamples;

    private int FrameSamples => _extractor.Options.StepSamples;

    public int Frames(double seconds) => Math.Max(1, (int)Math.Round(seconds / _extractor.Options.FrameSeconds));

    public ReadOnlySpan<float> From(long frame) => CollectionsMarshal.AsSpan(_samples)[(int)((frame - Start) * FrameSamples)..];

    public Waveform Copy() => new(_samples.ToArray(), _extractor.Options.Rate);

    /// <summary>The voicing of some frames, widened to the least that can be judged.</summary>
    public float VoicingOf(long first, long end)
    {
        int last = Math.Min(_samples.Count, (int)(end - Start) * FrameSamples + _voicing.LeastSamples / 2);
        int from = Math.Max(0, Math.Min((int)(first - Start) * FrameSamples, last - _voicing.LeastSamples));
        return _voicing.Of(CollectionsMarshal.AsSpan(_samples)[from..last]);
    }

    /// <summary>The level of the loudest 40 ms in or next to some frames, in decibels. Rumble counts for little.</summary>
    public double LevelOf(long first, long end)
    {
        int window = Frames(LevelSeconds) * FrameSamples;
        double loudest = double.Epsilon;
        for (long frame = Math.Max(Start, first - 2); frame <= Math.Min(end, Now); frame++)
        {
            ReadOnlySpan<float> samples = From(frame);
            double energy = 0;
            for (int i = 1; i < Math.Min(window, samples.Length); i++)
            {
                double rise = samples[i] - Emphasis * samples[i - 1];
                energy += rise * rise;
            }

            loudest = Math.Max(loudest, energy);
        }

        return 10 * Math.Log10(loudest);
    }

    /// <summary>Whether there is a hint of a voice anywhere from a frame on.</summary>
    public bool IsVoiced(long first) => VoicingOf(first, Now) >= HintOfVoice;

    public void Add(ReadOnlySpan<float> samples)
    {
        _samples.AddRange(samples);
        var (_, vectors, mel) = _analysis.Features;
        int first = mel!.Count;
        _analysis.Push(samples);
        Detector.Add(mel, first, mel.Count);
        vectors.Forget(vectors.Count);
        mel.Forget(mel.Count);
        _analysis = mel.Count < FramesPerAnalysis ? _analysis : _extractor.Start("", _extractor.Options.Rate);
    }

    public void ForgetBefore(long frame)
    {
        if (frame > Start)
        {
            _samples.RemoveRange(0, (int)((frame - Start) * FrameSamples));
            Start = frame;
        }
    }
}
