using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
using AsrEngine.Training.Aligning;
using AsrEngine.Training.Estimation;
using Microsoft.Extensions.Logging;
using static System.FormattableString;

namespace AsrEngine.Training.Hmms;

/// <summary>Finds all that is wrong with a corpus before any time is spent on training, and tells it at once.</summary>
internal sealed class CorpusCheck
{
    /// <summary>From a flat start, the memory for an utterance grows faster than its length.</summary>
    private const int MostFrames = 12_000;

    private readonly List<(string Message, Listing List)> _problems = [];
    private readonly HashSet<string> _skipped = [];

    /// <summary>The utterances that can be trained on. The others are named in warnings.</summary>
    /// <exception cref="AsrException">A word is unknown and may not be skipped, or no utterance is left.</exception>
    public static TrainingSet Usable(TrainingSet set, Lexicon lexicon, int framesPerUnit, bool skipUnknownWords)
    {
        Corpus corpus = set.Corpus;
        Dictionary<string, int> frames = set.FrameCounts();
        CorpusCheck check = new();
        check.Skip(corpus, "no readable audio, or less than a frame", utterance => frames[utterance.Id] == 0);
        check.Skip(corpus, "no transcript", utterance => utterance.Words is null);
        bool mustStop = check.FindUnknownWords(corpus, lexicon, skipUnknownWords) && !skipUnknownWords;
        check.Skip(corpus, "too little audio for the transcript", utterance => frames[utterance.Id] < LeastFrames(utterance));
        check.Skip(
            corpus,
            Invariant($"over {MostFrames} frames (cut long recordings into sentences, for instance with a segments file)"),
            utterance => frames[utterance.Id] > MostFrames);

        Utterance[] usable = [.. corpus.Where(utterance => !check._skipped.Contains(utterance.Id))];
        bool hasWords = usable.Any(utterance => Transcripts.Spell(utterance, lexicon)!.Length > 0);
        if (hasWords)
        {
            check.FindUnheardUnits(usable, lexicon);
        }

        if (mustStop || !hasWords)
        {
            string summary = mustStop ? "has words that the lexicon lacks." : "has no utterance with words to train on.";
            check._problems.ForEach(problem => problem.List.LogWith(set.Logger, LogLevel.Debug, problem.Message));
            throw new InputException(
                corpus.Name, string.Join("\n  ", [summary, .. check._problems.Select(each => each.Message)]))
            {
                ToolAdvice = mustStop ? "\n  Use --guess-unknown-words or --skip-unknown-words." : null,
            };
        }

        check._problems.ForEach(problem => set.Run.WarnOnce($"{corpus.Name}: {problem.Message}", problem.List));
        corpus.Except(usable).ToList().ForEach(utterance => set.Run.Skip(utterance));
        return set.Where(utterance => !check._skipped.Contains(utterance.Id));

        int LeastFrames(Utterance utterance) =>
            framesPerUnit * Transcripts.Spell(utterance, lexicon)!
                .Sum(word => lexicon.Variants(word).Min(way => way.Units.Count));
    }

    private void Skip(Corpus corpus, string reason, Func<Utterance, bool> isWrong)
    {
        string[] ids = [.. corpus.Where(utterance => !_skipped.Contains(utterance.Id)).Where(isWrong).Select(wrong => wrong.Id)];
        if (ids.Length > 0)
        {
            _skipped.UnionWith(ids);
            Add(ids, list => Invariant($"Skipping {ids.Length} of {corpus.Count} utterances with {reason}: {list}."));
        }
    }

    private bool FindUnknownWords(Corpus corpus, Lexicon lexicon, bool skip)
    {
        string[] unknown =
        [
            .. corpus.SelectMany(utterance => Transcripts.Unknown(utterance, lexicon)).CountBy(word => word)
                .OrderByDescending(word => word.Value).ThenBy(word => word.Key, StringComparer.Ordinal)
                .Select(word => Invariant($"{word.Key} ({word.Value}{Suggestion(word.Key)})")),
        ];
        string[] ids = [.. corpus.Where(utterance => Transcripts.Spell(utterance, lexicon) is null).Select(wrong => wrong.Id)];
        if (unknown.Length > 0)
        {
            _skipped.UnionWith(ids);
            string outcome = skip
                ? Invariant($"Skipping the {ids.Length} of {corpus.Count} utterances that have them.")
                : Invariant($"Add them, have them guessed, or skip their {ids.Length} of {corpus.Count} utterances.");
            Add(unknown, list => $"Unknown words, with their counts: {list}. {outcome}");
        }

        return unknown.Length > 0;

        string Suggestion(string word) =>
            lexicon.NearMatches(word) is [_, ..] near ? $"; the lexicon has {string.Join(" and ", near)}" : "";
    }

    private void FindUnheardUnits(Utterance[] usable, Lexicon lexicon)
    {
        IEnumerable<Pronunciation> heard =
            usable.SelectMany(utterance => Transcripts.Spell(utterance, lexicon)!).Distinct().SelectMany(lexicon.Variants);
        string[] unheard =
        [
            .. lexicon.Pronunciations.SelectMany(way => way.Units)
                .Except([Silence.Unit, .. heard.SelectMany(way => way.Units)])
                .Order(StringComparer.Ordinal),
        ];
        if (unheard.Length > 0)
        {
            Add(unheard, list => $"No utterance has these units, so their words will be recognised badly: {list}.");
        }
    }

    private void Add(string[] items, Func<Listing, string> message) => _problems.Add((message(new(items)), new(items)));
}
