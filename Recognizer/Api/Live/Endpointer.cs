using System.Globalization;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Live;

/// <summary>
/// Cuts a stream into utterances and recognises them. One begins where the level rises above the background. It ends when the
/// level has fallen again, or when a search has heard a pause, which works in any noise that the chain can model.
/// </summary>
/// <remarks>It moves in fixed steps, so its results do not depend on how the audio was delivered. Times are in frames.</remarks>
internal sealed class Endpointer
{
    private const double StepSeconds = 0.05;

    // An utterance starts with a lead before its onset. All but the last part, where a weak sound may hide, is taken for a pause.
    private const double LeadSeconds = 0.45, GuardSeconds = 0.15;

    // A sound in which the search finds no word is given up after this time, so that the noise is measured afresh.
    private const double PatienceSeconds = 1;

    // A search that stays in one word for this long has been trapped there by noise.
    private const double TrappedSeconds = 3;

    // A word that ends this close to a cut may be unfinished. No more than the longest word is ever heard again.
    private const double UnsettledSeconds = 0.2, LongestWordSeconds = 1.5;

    // Steady noise stays under the first rise. A sound that passes the second gets a final pass even if the first heard nothing.
    private const float OnsetDecibels = 6, StrongDecibels = 15;

    // Shares of an utterance's highest rise. Under the first, speech is over; under the second, a final pass is asked if it is.
    private const float QuietShare = 0.25f, LullShare = 0.65f;

    // Words under the first confidence are taken for noise. So are those under the second, if faint or missed by the first pass.
    private const double Hopeless = 0.1, Doubtful = 0.5;

    private readonly FrontEndOptions _frontEnd;
    private readonly LiveOptions _options;
    private readonly RecentAudio _audio;
    private readonly Passes _passes;
    private long _lastWordEnd, _judged, _count;
    private Open? _open;

    public Endpointer(SpeechRecognizer recognizer, LiveOptions options)
    {
        (Searcher, _options, _frontEnd) = (recognizer, options, recognizer.Model.FrontEnd);
        (_audio, _passes) = (new(_frontEnd), new(recognizer));
    }

    /// <summary>The recognizer whose grammar the next utterance will use.</summary>
    public SpeechRecognizer Searcher { get; set; }

    public int StepSamples => Frames(StepSeconds) * _frontEnd.StepSamples;

    private long Now => _audio.Now;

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
            Close(open, Finish(open), results);
        }
    }

    private int Frames(double seconds) => Math.Max(1, (int)Math.Round(seconds / _frontEnd.FrameSeconds));

    private long EndOf(WordSegment word) => _audio.Start + word.FirstFrame + word.FrameCount;

    // The background may fall, and so show that a sound began earlier. That is how speech at the very start is found.
    private void AwaitOnset()
    {
        long earliest = Math.Max(_judged, Now - Frames(PatienceSeconds));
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
        _open = new(onset) { Peak = _audio.Detector.Peak(Now - onset), LastSound = Now, LastLoud = Now };
    }

    private void Follow(Open open, List<Recognition> results)
    {
        float rise = _audio.Detector.Peak(Frames(StepSeconds));
        open.Peak = Math.Max(open.Peak, rise);
        open.LastSound = rise >= Math.Max(OnsetDecibels, QuietShare * open.Peak) ? Now : open.LastSound;
        open.LastLoud = rise >= LullShare * open.Peak ? Now : open.LastLoud;

        Decoder? search = _passes.First;
        Hypothesis? partial = search?.Partial();
        bool hasWords = partial?.Words.Count > 0;
        int inFiller = search?.FramesInFiller ?? 0, pause = PauseAfter(isSentence: !hasWords || search!.CanEnd);
        open.HeardWords = hasWords || inFiller == 0;

        if (Now - open.LastSound > pause)
        {
            Close(open, Finish(open), results);
        }
        else if (Now - _audio.Start >= Frames(_options.LongestUtterance.TotalSeconds))
        {
            Cut(open, results);
        }
        else if (hasWords ? inFiller >= pause : inFiller > 0 && Now - open.Onset >= Frames(PatienceSeconds))
        {
            CloseIfOver(open, Frames(UnsettledSeconds), results);
        }
        else if (_passes.HasFinalPass && Now - open.LastLoud > pause && Now - open.Onset >= Frames(PatienceSeconds))
        {
            CloseIfOver(open, pause, results);
        }
        else if (inFiller == 0 && Now - (partial?.Segments is [.., var last] ? EndOf(last) : open.Onset) > Frames(TrappedSeconds))
        {
            CloseIfOver(open, Frames(UnsettledSeconds), results);
        }

        if (_open == open && _options.PartialResults && hasWords && Describe(partial!) is var heard && heard.Text != open.Shown)
        {
            open.Shown = heard.Text;
            results.Add(heard with { IsFinal = false });
        }
    }

    private int PauseAfter(bool isSentence) => Frames(
        Math.Max(_options.EndSilence.TotalSeconds, isSentence ? 0 : _options.MidSentenceSilence.TotalSeconds));

    private Hypothesis Finish(Open open)
    {
        Hypothesis nothing = new([], 0, IsComplete: false);
        bool isStrong = open.Peak >= StrongDecibels;
        Hypothesis best = open.HeardWords || isStrong || !_passes.HasFinalPass ? _passes.Finish(_audio.Copy()) : nothing;
        best = _passes.WithoutStrayWords(best, Hopeless);
        return best.Words.Average(word => word.Confidence) < (open.HeardWords && isStrong ? Hopeless : Doubtful) ? nothing : best;
    }

    // The final pass hears better than the first, and may find that the speech goes on.
    private void CloseIfOver(Open open, int pause, List<Recognition> results)
    {
        if (Now >= open.NextAttempt)
        {
            Hypothesis best = Finish(open);
            open.NextAttempt = Now + Frames(UnsettledSeconds);
            if (!_passes.HasFinalPass || best.Words is not [.., var last] || Now - EndOf(last) >= pause)
            {
                Close(open, best, results);
            }
        }
    }

    private void Cut(Open open, List<Recognition> results)
    {
        Hypothesis best = Finish(open);
        WordSegment[] settled = [.. best.Segments.TakeWhile(word => Now - EndOf(word) >= Frames(UnsettledSeconds))];
        Close(open, best with { Segments = settled }, results);
        Begin(onset: Math.Max(_lastWordEnd, Now - Frames(LongestWordSeconds)));
    }

    private void Close(Open open, Hypothesis best, List<Recognition> results)
    {
        Recognition result = Describe(best);
        if (result.Confidence >= Doubtful || (open.Peak >= StrongDecibels && !_passes.HasFinalPass))
        {
            _passes.Learn(_audio.Copy());
        }

        if (best.Words.Count > 0 || open.Shown is not null)
        {
            results.Add(result);
            _count++;
        }

        _lastWordEnd = best.Words is [.., var last] ? Math.Min(Now, EndOf(last)) : _lastWordEnd;
        (_open, _judged) = (null, Math.Max(_lastWordEnd, Now - Frames(StepSeconds)));
    }

    private Recognition Describe(Hypothesis path) =>
        Searcher.Describe((_count + 1).ToString(CultureInfo.InvariantCulture), path, _audio.Start);

    /// <summary>The utterance under way. Its audio is all that is kept.</summary>
    private sealed class Open(long onset)
    {
        public long Onset => onset;

        /// <summary>Its highest rise above the background, in decibels.</summary>
        public float Peak { get; set; }

        public long LastSound { get; set; }

        public long LastLoud { get; set; }

        public long NextAttempt { get; set; }

        /// <summary>Whether the first pass has heard a word or is in one. True if there is no first pass.</summary>
        public bool HeardWords { get; set; } = true;

        /// <summary>The last partial result that was given out.</summary>
        public string? Shown { get; set; }
    }
}
