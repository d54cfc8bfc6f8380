using System.Globalization;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Detection;
using AsrEngine.Decoding.Search;
using AsrEngine.Recordings;

namespace AsrEngine.Live;

/// <summary>
/// Cuts a stream into utterances and recognises them. One begins where the level rises above the background. Whenever no voice
/// has sounded for a while, it goes down the <see cref="Pipeline"/>, and it is over if its last verified word ended a pause ago.
/// </summary>
/// <remarks>It moves in fixed steps, so its results do not depend on how the audio was delivered. Times are in frames.</remarks>
internal sealed class Endpointer
{
    private const double StepSeconds = 0.05;

    // An utterance starts with a lead before its onset. All but the last part, where a weak sound may hide, is taken for a pause.
    private const double LeadSeconds = 1.2, GuardSeconds = 0.15;

    // A sound this recent may be the start of a word. No more than the longest word is ever searched again.
    private const double UnsettledSeconds = 0.2, LongestWordSeconds = 1.5;

    // Steady noise stays under the first rise. Speech goes on while it reaches the second, or this share of its highest.
    private const float OnsetDecibels = 6, LoudDecibels = 20, LoudShare = 0.65f;

    private readonly FrontEndOptions _frontEnd;
    private readonly LiveOptions _options;
    private readonly RecentAudio _audio;
    private readonly PartialPass? _partial;
    private StreamHistory _history = StreamHistory.Empty;
    private long _lastWordEnd, _judged, _count;
    private Open? _open;

    public Endpointer(SpeechRecognizer recognizer, LiveOptions options)
    {
        (Searcher, _options, _frontEnd) = (recognizer, options, recognizer.Model.FrontEnd);
        _audio = new(_frontEnd);
        _partial = recognizer.LiveChain is { } chain ? new(chain) : null;
    }

    /// <summary>The recognizer whose grammar the next utterance will use.</summary>
    public SpeechRecognizer Searcher { get; set; }

    public int StepSamples => Frames(StepSeconds) * _frontEnd.StepSamples;

    public bool IsInUtterance => _open is not null;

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
            _partial?.Push(samples);
            Follow(_open, results);
        }
    }

    public void End(List<Recognition> results)
    {
        if (_open is { } open)
        {
            _partial?.Flush();
            Close(open, Recognize(open), results);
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
        _partial?.Begin(Searcher.Pipeline, samples[..pause], _history.Speaker);
        _partial?.Push(samples[pause..]);
        _open = new(Searcher) { Peak = _audio.Detector.Peak(Now - onset), LastSound = Now };
        PutOff(_open);
    }

    private void Follow(Open open, List<Recognition> results)
    {
        float rise = _audio.Detector.Peak(Frames(StepSeconds));
        open.Peak = Math.Max(open.Peak, rise);
        open.LastSound = rise >= OnsetDecibels ? Now : open.LastSound;
        if (rise >= Math.Min(LoudDecibels, LoudShare * open.Peak) && _partial is not { IsInPause: true }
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

    private void PutOff(Open open) => (open.Due, open.Attempt) = (Now + Pause + Frames(StepSeconds), null);

    private Attempt Recognize(Open open)
    {
        if (_partial is { IsInPause: true, Best.Words: [] } && !_audio.IsVoiced(_audio.Start))
        {
            return new(new([], 0, IsComplete: false), null, IsSentence: true, _history);
        }

        bool followsWord = _lastWordEnd > 0 && _lastWordEnd == _audio.Start;
        Excerpt heard = Excerpt.Unmuted(_audio.Copy());
        UtteranceFeatures Followed() => heard.HasMuted ? open.Searcher.Chain.Extractor.Extract(heard.Audio) : _partial!.Features;
        PipelineInput Mark(PipelineInput input) =>
            input with { MayLackSpeech = true, FollowsWord = followsWord, NeedsConfidences = true };
        var ((_, (best, end, isSentence, _)), history) =
            _history.Recognize(open.Searcher.Pipeline, heard.Audio, Followed, Mark, CancellationToken.None);

        // A word that muting has cut short is over.
        int Delay(int frame) => Retiming.DelayOf(frame - Frames(UnsettledSeconds), heard.Times, _frontEnd.StepSamples);
        long? speechEnd = best.EndsInWord && heard.Times.End == heard.End ? Now : _audio.Start + end + Delay(end ?? 0);
        return new(best.InRecording(heard.Times, _frontEnd.StepSamples), speechEnd, isSentence, history);
    }

    private void CloseIfOver(Open open, List<Recognition> results)
    {
        Attempt attempt = open.Attempt ?? Recognize(open);
        int pause = Math.Max(Pause, attempt.IsSentence ? 0 : Frames(_options.MidSentenceSilence.TotalSeconds));

        // A chain that cannot model the noise finds words in it for ever, so the level has a say too.
        open.Due = Math.Min(attempt.SpeechEnd + pause ?? Now, open.LastSound + pause + Frames(StepSeconds));
        open.Attempt = open.Due - Now <= Frames(UnsettledSeconds) ? attempt : null;
        if (Now >= open.Due)
        {
            Close(open, attempt, results);
        }
    }

    private void Cut(Open open, List<Recognition> results)
    {
        Attempt attempt = Recognize(open);
        WordSegment[] settled = [.. attempt.Best.Segments.TakeWhile(word => Now - EndOf(word) >= Frames(UnsettledSeconds))];
        Close(open, attempt with { Best = attempt.Best with { Segments = settled } }, results);
        Begin(onset: Math.Max(_lastWordEnd, Now - Frames(LongestWordSeconds)));
    }

    // A noise that gave no partial result gives no final one. One that did is withdrawn by a rejected result.
    private void Close(Open open, Attempt attempt, List<Recognition> results)
    {
        if (attempt.Best.Words.Count > 0 || open.Shown is not null)
        {
            Recognition result = Describe(attempt.Best);
            results.Add(result with { IsRejected = result.Words.Count == 0 });
            _count++;
        }

        if (attempt.Best.Words is [.., var last])
        {
            _history = attempt.History;
            _lastWordEnd = Math.Min(Now, EndOf(last));
        }

        (_open, _judged) = (null, Math.Max(_lastWordEnd, Now - Frames(UnsettledSeconds)));
    }

    private void ShowPartial(Open open, List<Recognition> results)
    {
        if (_partial?.Best is { Words.Count: > 0 } path && Describe(path) is var partial && partial.Text != open.Shown)
        {
            open.Shown = partial.Text;
            results.Add(partial with { IsFinal = false });
        }
    }

    private Recognition Describe(Hypothesis path) =>
        Searcher.Describe((_count + 1).ToString(CultureInfo.InvariantCulture), path, _audio.Start);

    /// <summary>
    /// The words of an utterance so far, the frame of the stream where its speech ends, and the history with it.
    /// </summary>
    private sealed record Attempt(Hypothesis Best, long? SpeechEnd, bool IsSentence, StreamHistory History);

    /// <summary>The utterance under way. Its audio is all that is kept.</summary>
    private sealed class Open(SpeechRecognizer searcher)
    {
        /// <summary>Has the grammar that was in force at its onset.</summary>
        public SpeechRecognizer Searcher => searcher;

        /// <summary>Its highest rise above the background, in decibels.</summary>
        public float Peak { get; set; }

        public long LastSound { get; set; }

        /// <summary>When to ask whether it is over.</summary>
        public long Due { get; set; }

        /// <summary>An attempt that is fresh enough to stand then.</summary>
        public Attempt? Attempt { get; set; }

        /// <summary>The last partial result that was given out.</summary>
        public string? Shown { get; set; }
    }
}
