using System.Runtime.InteropServices;
using AsrEngine.Data.Audio;

namespace AsrEngine.Data.Features.Detection;

/// <summary>
/// The samples of a stream that may still be needed, addressed by frame, and a detector that has seen them all.
/// </summary>
internal sealed class RecentAudio
{
    // The front end's frame numbers must not overflow in a stream that runs for years.
    private const int FramesPerAnalysis = 1 << 24;

    private const float HintOfVoice = 0.4f;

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

    public int Frames(double seconds) => _extractor.Options.Frames(seconds);

    public ReadOnlySpan<float> From(long frame) => CollectionsMarshal.AsSpan(_samples)[(int)((frame - Start) * FrameSamples)..];

    public Waveform Copy() => new(_samples.ToArray(), _extractor.Options.Rate);

    /// <summary>Whether there is a hint of a voice anywhere from a frame on.</summary>
    public bool IsVoiced(long first) =>
        _voicing.Of(From(Start), (int)(first - Start) * FrameSamples, _samples.Count) >= HintOfVoice;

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
