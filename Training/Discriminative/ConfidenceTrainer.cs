using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Search;
using AsrEngine.Decoding.Verification;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Training.Discriminative;

/// <summary>A finished model at work, as fitting its confidences needs it. Thread-safe.</summary>
internal interface ITrialRecognizer
{
    /// <summary>The words of a transcript with their times, or none if it cannot be aligned.</summary>
    IReadOnlyList<WordSegment> Align(Waveform audio, IReadOnlyList<string> words);

    /// <summary>The best path, unverified, with the evidence for each word.</summary>
    Hypothesis Recognize(Waveform audio, Grammar grammar);

    /// <summary>The best candidate for each phrase. It has no frames if there was none, or the model cannot spot.</summary>
    IEnumerable<MatchCues> Spot(Waveform audio, IReadOnlyList<string> phrases);
}

/// <summary>Fits a <see cref="ConfidenceModel"/> to what a model makes of <see cref="ConfidenceTrials"/>.</summary>
internal sealed class ConfidenceTrainer(FrontEndOptions frontEnd, ITrialRecognizer recognizer)
{
    // The fit takes a twelfth of the speech, within these limits. A tiny corpus would teach it nothing.
    private const int WordsPerSampled = 12, LeastSampledWords = 300, MostRecordings = 600, LeastWords = 1000;
    private const int RivalPhrases = 12, MostKeywordWords = 3, LeastExamplesOfEach = 10;
    private const double MostSeconds = 1200, LongestSeconds = 30, PriorDeviation = 1.5;

    public ConfidenceModel Train(Corpus speech, ConfidenceModel prior, TrainingRun run)
    {
        int corpusWords = speech.Sum(utterance => utterance.Words?.Count ?? 0);
        if (corpusWords < LeastWords)
        {
            return prior;
        }

        double share = Math.Max(1.0 / WordsPerSampled, (double)LeastSampledWords / corpusWords);
        var sample = Sample(speech, (int)Math.Min(Math.Ceiling(share * speech.Count), MostRecordings));
        var aligned = run.Map(sample, each => (each.Audio, Words: recognizer.Align(each.Audio, each.Words)));
        string[] vocabulary = [.. aligned.SelectMany(each => each.Words).Select(word => word.Word).Distinct()];
        ConfidenceTrials maker = new(frontEnd.StepSamples, vocabulary, new(frontEnd.Rate));
        Trial[] trials =
        [
            .. run.Map([.. aligned.Index()], each => maker.Of(each.Item.Audio, each.Item.Words, new(each.Index)).ToArray())
                .SelectMany(own => own),
        ];
        Hypothesis Recognize(Trial trial) => recognizer.Recognize(trial.Audio, trial.Grammar) with { Lattice = null };
        (string?[] Said, Hypothesis Path)[] results =
        [
            .. trials.Zip(run.Map(trials, Recognize), (trial, path) => (trial.Said, Path: path))
                .Where(result => result.Path.Words.Count > 0),
        ];
        var words = results.SelectMany(result =>
            ConfidenceModel.WordInputs(result.Path.Words).Zip(result.Path.Words.Select(word => result.Said.Contains(word.Word))));
        var sentences = results.Select(result => (
            ConfidenceModel.SentenceInputs(result.Path), result.Said.SequenceEqual(result.Path.Words.Select(word => word.Word))));
        return new(
            Fit(words, prior.Word),
            Fit(sentences, prior.Sentence),
            FitKeyword([.. trials.DistinctBy(trial => trial.Audio)], prior.Keyword, run));
    }

    private static IReadOnlyList<double> Fit(IEnumerable<(double[] Inputs, bool Label)> all, IReadOnlyList<double> prior)
    {
        (double[] Inputs, bool Label)[] examples = [.. all.Where(example => example.Inputs.All(double.IsFinite))];
        int right = examples.Count(example => example.Label);
        return Math.Min(right, examples.Length - right) < LeastExamplesOfEach
            ? prior
            : LogisticRegression.Fit(examples, prior, PriorDeviation);
    }

    private List<(Waveform Audio, IReadOnlyList<string> Words)> Sample(Corpus speech, int count)
    {
        List<(Waveform Audio, IReadOnlyList<string> Words)> sample = [];
        double seconds = 0;
        foreach (Utterance utterance in new SeededRandom(2).Shuffled(speech).Take(count).TakeWhile(_ => seconds < MostSeconds))
        {
            try
            {
                using AudioStream audio = utterance.OpenAudio();
                if (utterance.Words is { } words && !(audio.SamplesLeft > LongestSeconds * audio.Rate)
                    && audio.ReadToEnd() is { Seconds: <= LongestSeconds } wave)
                {
                    sample.Add((Resampler.Convert(wave, frontEnd.Rate), words));
                    seconds += wave.Seconds;
                }
            }
            catch (InputException)
            {
                // Training has warned of it.
            }
        }

        return sample;
    }

    /// <summary>Each trial is searched for its own words, if they are few, and for those of some others.</summary>
    private IReadOnlyList<double> FitKeyword(Trial[] trials, IReadOnlyList<double> prior, TrainingRun run)
    {
        static bool IsKeyword(Trial trial) => trial.Said is { Length: <= MostKeywordWords } and [not null, ..];
        string[][] phrases = [.. trials.Where(IsKeyword).Select(trial => trial.Said.OfType<string>().ToArray())];
        (MatchCues Cues, bool Label, double Seconds)[] Search((int Index, Trial Trial) each)
        {
            SeededRandom random = new(each.Index, "keywords");
            IEnumerable<string?[]> rivals = Enumerable.Range(0, RivalPhrases).Select(_ => random.OneOf(phrases))
                .Where(phrase => !phrase.All(each.Trial.Said.Contains));
            string?[][] sought = [.. IsKeyword(each.Trial) ? rivals.Append(each.Trial.Said) : rivals];
            IEnumerable<MatchCues> found = sought.Length == 0
                ? []
                : recognizer.Spot(each.Trial.Audio, [.. sought.Select(phrase => string.Join(' ', phrase))]);
            return [.. found.Zip(sought, (cues, phrase) => (cues, phrase == each.Trial.Said, each.Trial.SpeechSeconds))];
        }

        (MatchCues Cues, bool Label, double Seconds)[] searches = phrases.Length == 0
            ? []
            : [.. run.Map([.. trials.Index()], Search).SelectMany(own => own).Where(search => search.Cues.Frames > 0)];

        // Keywords are more frequent here than in use, which moves only the intercept.
        double secondsEach =
            searches.Where(search => !search.Label).Sum(search => search.Seconds) / searches.Count(search => search.Label);
        double shift = Math.Log(ConfidenceModel.KeywordSeconds / secondsEach);
        static double[] Shifted(IReadOnlyList<double> weights, double by) => [weights[0] + by, .. weights.Skip(1)];
        return double.IsFinite(shift)
            ? Shifted(Fit(searches.Select(search => (search.Cues.Inputs(), search.Label)), Shifted(prior, shift)), -shift)
            : prior;
    }
}
