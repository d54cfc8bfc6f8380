using System.Globalization;
using AsrEngine.Data.Files;

namespace AsrEngine.Live;

/// <summary>
/// Waits for a wake word, and then takes one command. A new <see cref="Endpointer"/> hears it from the very end of the wake word,
/// which is already past when that is detected, after a pause that shows it the noise.
/// </summary>
internal sealed class WakeGate
{
    private const double PauseSeconds = 0.4;

    private readonly LiveOptions _options;
    private readonly SpottingSession _spotting;
    private readonly SpeechRecognizer _recognizer;
    private Awake? _awake;
    private TimeSpan _asleepSince;
    private long _samples, _count;

    public WakeGate(SpeechRecognizer recognizer, LiveOptions options)
    {
        (_recognizer, _options) = (recognizer, options);
        _spotting = new KeywordSpotter([.. options.WakeWords], recognizer.WithGrammar).Listen(Rate);
    }

    private int Rate => _recognizer.Model.FrontEnd.Rate;

    private TimeSpan Now => TimeSpan.FromSeconds((double)_samples / Rate);

    /// <summary>Takes one step of samples. The searcher has the grammar for a command that starts now.</summary>
    public void Step(ReadOnlySpan<float> samples, SpeechRecognizer searcher, List<Recognition> results)
    {
        _samples += samples.Length;
        IReadOnlyList<Detection> found = _spotting.Push(samples);
        if (_awake is not null && found.Any(again => again.Start >= _awake.Wake.End && !CanSay(searcher, again.Phrase)))
        {
            Report(results, mustEnd: true);
        }

        if (_awake is { } awake)
        {
            awake.Endpointer.Searcher = searcher;
            awake.Steps.Push(samples);
        }
        else
        {
            Wake(found, searcher, results);
        }

        Report(results, mustEnd: Now - _awake?.Wake.End > _options.CommandTimeout && !_awake!.Endpointer.IsInUtterance);
    }

    public void End(SpeechRecognizer searcher, List<Recognition> results)
    {
        if (_awake is null)
        {
            Wake(_spotting.End(), searcher, results);
        }

        _awake?.Steps.End();
        _awake?.Endpointer.End(_awake.Results);
        Report(results, mustEnd: true);
    }

    // A wake word that cannot be part of the command is a new start.
    private static bool CanSay(SpeechRecognizer searcher, string phrase) => searcher.Options.Grammar is not { } grammar
        || TextFile.Words(phrase).All(word => grammar.Words.Contains(word, StringComparer.OrdinalIgnoreCase));

    // A wake word inside the last command does not count.
    private void Wake(IReadOnlyList<Detection> found, SpeechRecognizer searcher, List<Recognition> results)
    {
        if (found.Where(each => each.Start >= _asleepSince).MaxBy(each => each.Score) is not { } wake)
        {
            return;
        }

        ReadOnlySpan<float> pause = _spotting.Scores.Pause(PauseSeconds);
        long frame = (long)Math.Round(wake.End.TotalSeconds / _recognizer.Model.FrontEnd.FrameSeconds);
        float[] missed = [.. pause, .. _spotting.Scores.From(frame), .. _spotting.Waiting];
        _count++;
        _awake = new(wake, Now - TimeSpan.FromSeconds((double)missed.Length / Rate), searcher, _options);
        _awake.Steps.Push(missed);
        results.Add(Placed(new("", []) { IsFinal = false, IsComplete = false }));
    }

    // A rejected attempt only withdraws its partial results, since the command may still come.
    private void Report(List<Recognition> results, bool mustEnd)
    {
        if (_awake is not { } awake)
        {
            return;
        }

        foreach (Recognition result in awake.Results)
        {
            awake.Outcome = result.IsFinal ? result : awake.Outcome;
            if (result is { IsFinal: true, Words.Count: > 0 })
            {
                mustEnd = true;
                break;
            }

            if (_options.PartialResults)
            {
                results.Add(Placed(result with { IsFinal = false }));
            }
        }

        awake.Results.Clear();
        if (mustEnd)
        {
            results.Add(Placed(awake.Outcome));
            _asleepSince = results[^1].Words is [.., var last] ? last.Start + last.Duration / 2 : awake.Wake.End;
            _awake = null;
        }
    }

    private Recognition Placed(Recognition result)
    {
        RecognizedWord Shifted(RecognizedWord word) => word with { Start = word.Start + _awake!.Origin };
        return result with
        {
            Id = _count.ToString(CultureInfo.InvariantCulture),
            Wake = _awake!.Wake,
            Words = [.. result.Words.Select(Shifted)],
            RejectedWords = [.. result.RejectedWords.Select(Shifted)],
        };
    }

    /// <summary>The wait for one command.</summary>
    private sealed class Awake
    {
        public Awake(Detection wake, TimeSpan origin, SpeechRecognizer searcher, LiveOptions options)
        {
            (Wake, Origin, Endpointer) = (wake, origin, new(searcher, options));
            Steps = new(searcher, searcher.Model.FrontEnd.Rate, Endpointer.StepSamples, step => Endpointer.Step(step, Results));
        }

        public Detection Wake { get; }

        /// <summary>The time in the stream from which the endpointer counts.</summary>
        public TimeSpan Origin { get; }

        public Endpointer Endpointer { get; }

        public SampleSteps Steps { get; }

        /// <summary>Those that have not been reported.</summary>
        public List<Recognition> Results { get; } = [];

        public Recognition Outcome { get; set; } = new("", []) { IsRejected = true, IsComplete = false };
    }
}
