using System.Globalization;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Live;

/// <summary>
/// Cuts a stream into utterances and recognises them. One begins where the level rises above the background. It ends when the
/// search has heard a pause, which works in any noise that the chain can model, or when the level has fallen again.
/// </summary>
/// <remarks>It moves in fixed steps, so its results do not depend on how the audio was delivered. Times are in frames.</remarks>
internal sealed class Endpointer(SpeechRecognizer recognizer, LiveOptions options)
{
    private const double StepSeconds = 0.05;

    // An utterance starts with a lead before its onset. All but the last part, where a weak sound may hide, is taken for a pause.
    private const double LeadSeconds = 0.45, GuardSeconds = 0.15;

    // A sound in which the search finds no word is given up after this time, so that the noise is measured afresh.
    private const double PatienceSeconds = 1;

    // A word that ends this close to a cut may be unfinished. No more than the longest word is ever heard again.
    private const double UnsettledSeconds = 0.15, RetrySeconds = 0.3, LongestWordSeconds = 2;

    // Steady noise stays under the first rise. A sound that passes the second is worth a final pass even if the first heard nothing.
    private static readonly float OnsetDecibels = K("onset", 6), StrongDecibels = K("strong", 15), QuietShare = K("share", 0.3f);

    public static float K(string name, float value) => Environment.GetEnvironmentVariable("L_" + name) is { } text ? float.Parse(text, CultureInfo.InvariantCulture) : value;

    private readonly SpeechRecognizer _recognizer = recognizer;
    private readonly FrontEndOptions _frontEnd = recognizer.Model.FrontEnd;
    private readonly SpeechDetector _detector = new(recognizer.Model.FrontEnd);
    private readonly Passes _passes = new(recognizer, recognizer.LiveChain);
    private readonly List<float> _audio = [];
    private long _audioStart, _now, _lastWordEnd, _judged, _count;
    private Open? _open;

    /// <summary>The recognizer whose grammar the next utterance will use.</summary>
    public SpeechRecognizer Searcher { get; set; } = recognizer;

    public int StepSamples => Frames(StepSeconds) * _frontEnd.StepSamples;

    /// <summary>Takes one step of samples at the model's rate, or fewer at the end of the stream.</summary>
    public void Step(ReadOnlySpan<float> samples, List<Recognition> results)
    {
        _audio.AddRange(samples);
        _now += samples.Length / _frontEnd.StepSamples;
        _detector.Push(samples);
        if (_open is null)
        {
            AwaitOnset();
        }
        else
        {
            _passes.Push(samples);
            Follow(_open, results);
        }
    }

    public void End(List<Recognition> results)
    {
        if (_open is { } open)
        {
            Close(open, Finish(open), results);
        }
    }

    private int Frames(double seconds) => Math.Max(1, (int)Math.Round(seconds / _frontEnd.FrameSeconds));

    private ReadOnlySpan<float> AudioFrom(long frame) =>
        CollectionsMarshal.AsSpan(_audio)[(int)((frame - _audioStart) * _frontEnd.StepSamples)..];

    private Waveform WaveformOf(Open open) => new(AudioFrom(open.Start).ToArray(), _frontEnd.Rate);

    // The background may fall, and so show that a sound began earlier. That is how speech at the very start is found.
    private void AwaitOnset()
    {
        long earliest = Math.Max(_judged, _now - Frames(PatienceSeconds));
        ReadOnlySpan<float> rises = _detector.Rises(_now - earliest);
        int quiet = 0;
        while (quiet < rises.Length && rises[quiet] < OnsetDecibels)
        {
            quiet++;
        }

        if (quiet < rises.Length)
        {
            long onset = _now - rises.Length + quiet;
            Begin(Math.Max(Math.Max(_lastWordEnd, _audioStart), onset - Frames(LeadSeconds)), onset);
        }
        else if (earliest - Frames(LeadSeconds) - _audioStart is > 0 and long stale)
        {
            Forget(_audioStart + stale);
        }
    }

    private void Forget(long frame)
    {
        _audio.RemoveRange(0, (int)((frame - _audioStart) * _frontEnd.StepSamples));
        _audioStart = frame;
    }

    private void Begin(long start, long onset)
    {
        Forget(start);
        int pause = (int)Math.Max(0, onset - Frames(GuardSeconds) - start) * _frontEnd.StepSamples;
        _passes.Begin(Searcher, AudioFrom(start)[..pause]);
        _passes.Push(AudioFrom(start)[pause..]);
        _open = new(start, onset) { Peak = Peak(_now - onset), LastLoud = _now };
    }

    private float Peak(long frames) => frames > 0 ? TensorPrimitives.Max(_detector.Rises(frames)) : 0;

    private void Follow(Open open, List<Recognition> results)
    {
        float rise = Peak(Frames(StepSeconds));
        open.Peak = Math.Max(open.Peak, rise);
        open.LastLoud = rise >= Math.Max(OnsetDecibels, QuietShare * open.Peak) ? _now : open.LastLoud;

        Decoder? search = _passes.First;
        Hypothesis? partial = search?.Partial();
        bool hasWords = partial?.Words.Count > 0;
        int endSilence = Frames(options.EndSilence.TotalSeconds), inFiller = search?.FramesInFiller ?? 0;
        int pause = hasWords && !search!.CanEnd ? Math.Max(endSilence, Frames(options.MidSentenceSilence.TotalSeconds)) : endSilence;
        bool searchIsDone = hasWords ? inFiller >= pause : inFiller > 0 && _now - open.Onset >= Frames(PatienceSeconds);
        open.HeardWords = hasWords || inFiller == 0;

        if (_now - open.LastLoud >= pause + Frames(K("margin", 0.05f)))
        {
            Close(open, Finish(open), results);
        }
        else if (_now - open.Start >= Frames(options.LongestUtterance.TotalSeconds))
        {
            Cut(open, results);
        }
        else if (searchIsDone && _now >= open.NextAttempt)
        {
            CloseIfSettled(open, results);
        }
        else if (options.PartialResults && hasWords && Describe(open, partial!) is var heard && heard.Text != open.Shown)
        {
            open.Shown = heard.Text;
            results.Add(heard with { IsFinal = false });
        }
    }

    private Hypothesis Finish(Open open) => open.HeardWords || open.Peak >= StrongDecibels || !_passes.HasFinalPass
        ? _passes.Finish(WaveformOf(open))
        : new([], 0, IsComplete: false);

    private bool IsSettled(Open open, WordSegment word, double seconds) =>
        open.Start + word.FirstFrame + word.FrameCount <= _now - Frames(seconds);

    // The final pass hears better than the first, and may find that the speech goes on.
    private void CloseIfSettled(Open open, List<Recognition> results)
    {
        Hypothesis best = Finish(open);
        if (_passes.HasFinalPass && best.Words is [.., var last] && !IsSettled(open, last, UnsettledSeconds))
        {
            open.NextAttempt = _now + Frames(RetrySeconds);
        }
        else
        {
            Close(open, best, results);
        }
    }

    private void Cut(Open open, List<Recognition> results)
    {
        Hypothesis best = Finish(open);
        Close(open, best with { Segments = [.. best.Segments.TakeWhile(word => IsSettled(open, word, RetrySeconds))] }, results);
        long restart = Math.Max(_lastWordEnd, _now - Frames(LongestWordSeconds));
        Begin(restart, onset: restart);
    }

    private void Close(Open open, Hypothesis best, List<Recognition> results)
    {
        Recognition result = Describe(open, best);
        if (best.Words is [.., var last])
        {
            _lastWordEnd = Math.Min(_now, open.Start + last.FirstFrame + last.FrameCount);
        }

        if (result.Confidence >= K("learn", 0.5f) || (open.Peak >= StrongDecibels && !_passes.HasFinalPass))
        {
            _passes.Learn(WaveformOf(open));
        }

        if (best.Words.Count > 0 || open.Shown is not null)
        {
            results.Add(result);
            _count++;
        }

        (_open, _judged) = (null, Math.Max(_lastWordEnd, _now - Frames(StepSeconds)));
    }

    private Recognition Describe(Open open, Hypothesis path) =>
        _recognizer.Describe((_count + 1).ToString(CultureInfo.InvariantCulture), path, open.Start);

    /// <summary>The utterance under way.</summary>
    private sealed record Open(long Start, long Onset)
    {
        /// <summary>Its highest rise above the background, in decibels.</summary>
        public float Peak { get; set; }

        public long LastLoud { get; set; }

        public long NextAttempt { get; set; }

        public bool HeardWords { get; set; } = true;

        /// <summary>The last partial result that was given out.</summary>
        public string? Shown { get; set; }
    }
}
