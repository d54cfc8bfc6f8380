using System.Globalization;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Live;

/// <summary>
/// Cuts a stream into utterances and recognises them. One begins where the level rises above the background. Whenever no voice
/// has been heard for a while, the <see cref="Judge"/> says where the speech ended, and it is over if that is a pause ago.
/// </summary>
/// <remarks>It moves in fixed steps, so its results do not depend on how the audio was delivered. Times are in frames.</remarks>
internal sealed class Endpointer
{
    private const double StepSeconds = 0.05;

    // An utterance starts with a lead before its onset. All but the last part, where a weak sound may hide, is taken for a pause.
    private const double LeadSeconds = 1.2, GuardSeconds = 0.15;

    // A sound this recent may be the start of a word. No more than the longest word is ever heard again.
    private const double UnsettledSeconds = 0.2, LongestWordSeconds = 1.5;

    // Steady noise stays under the first rise. Speech goes on while it reaches the second, or this share of its highest.
    private const float OnsetDecibels = 6, LoudDecibels = 20, LoudShare = 0.65f;

    private readonly FrontEndOptions _frontEnd;
    private readonly LiveOptions _options;
    private readonly RecentAudio _audio;
    private readonly Passes _passes;
    private readonly Judge _judge;
    private long _lastWordEnd, _judged, _count;
    private Open? _open;

    public Endpointer(SpeechRecognizer recognizer, LiveOptions options)
    {
        (Searcher, _options, _frontEnd) = (recognizer, options, recognizer.Model.FrontEnd);
        (_audio, _passes) = (new(_frontEnd), new(recognizer));
        _judge = new(_audio, _passes);
    }

    /// <summary>The recognizer whose grammar the next utterance will use.</summary>
    public SpeechRecognizer Searcher { get; set; }

    public int StepSamples => Frames(StepSeconds) * _frontEnd.StepSamples;

    private long Now => _audio.Now;

    private int Pause => Frames(_options.EndSilence.TotalSeconds);

    /// <summary>Takes one step of samples at the model's rate, or fewer at the end of the stream.</summary>
    public void Step(ReadOnlySpan<float> samples, List<Recognition> results)
    {
        _audio.Add(samples);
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
            _passes.Flush();
            Close(open, _judge.Decide().Best, results);
        }
    }

    private int Frames(double seconds) => _audio.Frames(seconds);

    private long EndOf(WordSegment word) => _audio.Start + word.FirstFrame + word.FrameCount;

    // The background may fall, and so show that a sound began earlier. That is how speech at the very start is found.
    private void AwaitOnset()
    {
        long earliest = Math.Max(_judged, Now - Frames(LongestWordSeconds));
        ReadOnlySpan<float> rises = _audio.Detector.Rises(Now - earliest);
        int quiet = 0;
        while (quiet < rises.Length && rises[quiet] < OnsetDecibels)
        {
            quiet++;
        }

        if (quiet < rises.Length)
        {
            Begin(onset: Now - rises.Length + quiet);
        }
        else
        {
            _audio.ForgetBefore(earliest - Frames(LeadSeconds));
        }
    }

    private void Begin(long onset)
    {
        _audio.ForgetBefore(Math.Max(_lastWordEnd, onset - Frames(LeadSeconds)));
        ReadOnlySpan<float> samples = _audio.From(_audio.Start);
        int pause = (int)Math.Max(0, onset - Frames(GuardSeconds) - _audio.Start) * _frontEnd.StepSamples;
        _passes.Begin(Searcher, samples[..pause]);
        _passes.Push(samples[pause..]);
        _open = new() { Peak = _audio.Detector.Peak(Now - onset), LastSound = Now };
        PutOff(_open);
    }

    private void Follow(Open open, List<Recognition> results)
    {
        float rise = _audio.Detector.Peak(Frames(StepSeconds));
        open.Peak = Math.Max(open.Peak, rise);
        open.LastSound = rise >= OnsetDecibels ? Now : open.LastSound;
        if (rise >= Math.Min(LoudDecibels, LoudShare * open.Peak) && _passes.First is not { FramesInFiller: > 0 }
            && _audio.IsVoiced(Now - Frames(StepSeconds)))
        {
            PutOff(open);
        }

        if (Now - _audio.Start >= Frames(_options.LongestUtterance.TotalSeconds))
        {
            Cut(open, results);
        }
        else if (Now >= open.Due)
        {
            CloseIfOver(open, results);
        }

        if (_open == open && _options.PartialResults)
        {
            ShowPartial(open, results);
        }
    }

    private void PutOff(Open open) => (open.Due, open.Verdict) = (Now + Pause + Frames(StepSeconds), null);

    private void CloseIfOver(Open open, List<Recognition> results)
    {
        Verdict verdict = open.Verdict ?? _judge.Decide();
        int pause = Math.Max(Pause, verdict.IsSentence ? 0 : Frames(_options.MidSentenceSilence.TotalSeconds));

        // A chain that cannot model the noise hears words in it for ever, so the level has a say too.
        open.Due = Math.Min(verdict.SpeechEnd + pause ?? Now, open.LastSound + pause + Frames(StepSeconds));
        open.Verdict = open.Due - Now <= Frames(UnsettledSeconds) ? verdict : null;
        if (Now >= open.Due)
        {
            Close(open, verdict.Best, results);
        }
    }

    private void Cut(Open open, List<Recognition> results)
    {
        Hypothesis best = _judge.Decide().Best;
        WordSegment[] settled = [.. best.Segments.TakeWhile(word => Now - EndOf(word) >= Frames(UnsettledSeconds))];
        Close(open, best with { Segments = settled }, results);
        Begin(onset: Math.Max(_lastWordEnd, Now - Frames(LongestWordSeconds)));
    }

    private void Close(Open open, Hypothesis best, List<Recognition> results)
    {
        if (best.Words.Count > 0 || open.Shown is not null)
        {
            results.Add(Describe(best));
            _count++;
        }

        if (best.Words is [.., var last])
        {
            _judge.Learn(best);
            _lastWordEnd = Math.Min(Now, EndOf(last));
        }

        (_open, _judged) = (null, Math.Max(_lastWordEnd, Now - Frames(UnsettledSeconds)));
    }

    private void ShowPartial(Open open, List<Recognition> results)
    {
        if (_passes.First?.Partial() is { Words.Count: > 0 } path && Describe(path) is var heard && heard.Text != open.Shown)
        {
            open.Shown = heard.Text;
            results.Add(heard with { IsFinal = false });
        }
    }

    private Recognition Describe(Hypothesis path) =>
        Searcher.Describe((_count + 1).ToString(CultureInfo.InvariantCulture), path, _audio.Start);

    /// <summary>The utterance under way. Its audio is all that is kept.</summary>
    private sealed class Open
    {
        /// <summary>Its highest rise above the background, in decibels.</summary>
        public float Peak { get; set; }

        public long LastSound { get; set; }

        /// <summary>When to ask whether it is over.</summary>
        public long Due { get; set; }

        /// <summary>A verdict that is fresh enough to stand then.</summary>
        public Verdict? Verdict { get; set; }

        /// <summary>The last partial result that was given out.</summary>
        public string? Shown { get; set; }
    }
}
