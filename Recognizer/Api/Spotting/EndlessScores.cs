using System.Runtime.InteropServices;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Spotting;

/// <summary>
/// Scores every frame of a stream once, in bounded memory. A chain works on utterances, so it is started afresh every few
/// seconds: on the quietest recent stretch, which stands for the pause before speech, and then on a lead that gives it context.
/// </summary>
/// <remarks>Times are in frames of the stream.</remarks>
internal sealed class EndlessScores
{
    private const double RestartSeconds = 6, LeadSeconds = 0.6, PauseSeconds = 0.25, KeptSeconds = 3, FirstSeconds = 1;

    private readonly AttachedChain _chain;
    private readonly FeatureExtractor _extractor;
    private readonly AllScores _scores;
    private readonly Action<AllScores, int> _take;
    private readonly List<float> _samples = [];
    private (FeatureStream Features, IAcousticScorer Scorer, long Origin)? _run;
    private long _firstKept, _scored;

    /// <param name="recognizer">One that has a live chain.</param>
    /// <param name="take">Is given each block of scores in turn, and the number of its frames.</param>
    public EndlessScores(SpeechRecognizer recognizer, Action<AllScores, int> take)
    {
        (_chain, _scores, _take) = (recognizer.LiveChain!, new(recognizer.Model.Hmms), take);
        _extractor = _chain.Extractor.ForSession();
    }

    private int FrameSamples => _extractor.Options.StepSamples;

    private long Now => _firstKept + _samples.Count / FrameSamples;

    /// <summary>The samples from a recent frame on.</summary>
    public ReadOnlySpan<float> From(long frame) =>
        CollectionsMarshal.AsSpan(_samples)[(int)(Math.Max(0, frame - _firstKept) * FrameSamples)..];

    /// <summary>The quietest recent stretch of a length. Muted samples say nothing of the noise, so count as loud.</summary>
    public ReadOnlySpan<float> Pause(double seconds)
    {
        ReadOnlySpan<float> recent = From(_firstKept);
        int length = Math.Min(Frames(seconds), recent.Length / FrameSamples);
        double[] levels = new double[recent.Length / FrameSamples];
        for (int i = 0; i < levels.Length; i++)
        {
            levels[i] = Levels.Rms(recent.Slice(i * FrameSamples, FrameSamples)) is > 0 and double level ? level : 1;
        }

        int first = Enumerable.Range(0, levels.Length - length + 1).MinBy(start => levels.Skip(start).Take(length).Sum());
        return recent.Slice(first * FrameSamples, length * FrameSamples);
    }

    /// <summary>Takes samples at the model's rate.</summary>
    public void Push(ReadOnlySpan<float> samples)
    {
        int stale = (int)Math.Max(0, Math.Min(_scored - Frames(LeadSeconds), Now - Frames(KeptSeconds)) - _firstKept);
        _samples.RemoveRange(0, stale * FrameSamples);
        _firstKept += stale;
        _samples.AddRange(samples);
        if (_run is { } run && Now - run.Origin < Frames(RestartSeconds))
        {
            run.Features.Push(samples);
        }
        else if (Now >= Frames(FirstSeconds))
        {
            Restart();
        }

        Score();
    }

    public void End()
    {
        if (_run is null)
        {
            Restart();
        }

        _run!.Value.Features.End();
        Score();
    }

    private int Frames(double seconds) => (int)Math.Round(seconds / _extractor.Options.FrameSeconds);

    private void Restart()
    {
        ReadOnlySpan<float> pause = Pause(PauseSeconds);
        FeatureStream features = _extractor.Start("live", _extractor.Options.Rate);
        features.Push(pause);
        long first = Math.Max(0, _scored - Frames(LeadSeconds));
        _run = (features, _chain.Run([features.Features], _ => null)[0].Scorer, first - pause.Length / FrameSamples);
        features.Push(From(first));
    }

    private void Score()
    {
        while (_run is var (_, scorer, origin) && origin + scorer.FramesReady - _scored is > 0 and long ready)
        {
            int count = (int)Math.Min(ready, IAcousticScorer.BlockFrames);
            _scores.Load(scorer, (int)(_scored - origin), count);
            _scored += count;
            _take(_scores, count);
        }
    }
}
