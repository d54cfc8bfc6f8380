using AsrEngine.Data;
using AsrEngine.Data.Files;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Planning;

/// <summary>One round of training and testing. A recipe with no folds has just one, with all the speech.</summary>
/// <param name="Number">Counted from 1, or null for the only round.</param>
/// <param name="Systems">The same names in every fold.</param>
/// <param name="TestSets">This fold's part of each of the plan's, in the same order.</param>
/// <param name="DevelopmentSets">The sets that tuning chooses on.</param>
internal sealed record Fold(
    int? Number, IReadOnlyList<SystemPlan> Systems, IReadOnlyList<SpeechSet> TestSets, IReadOnlyList<SpeechSet> DevelopmentSets)
{
    public IEnumerable<SystemPlan> Tuned => Systems.Where(system => system.Candidates.Count > 1);

    /// <summary>The different models to be trained, each after the one that it starts from.</summary>
    public IReadOnlyList<TrainedModel> Models { get; } =
    [
        .. Systems.SelectMany(system => system.Candidates).OfType<RecognizerPlan>().SelectMany(each => Ancestry(each.Model))
            .DistinctBy(model => model.Key),
    ];

    /// <summary>Deals the speakers of some sets, in order of name, to <paramref name="count"/> folds.</summary>
    public static string[][] Deal(IEnumerable<SpeechSet> sets, int count)
    {
        string[] speakers = [.. sets.SelectMany(SpeakersOf).Distinct().Order(StringComparer.Ordinal)];
        return count >= 2 && count <= speakers.Length
            ? [.. Enumerable.Range(0, count).Select(fold => speakers.Where((_, i) => i % count == fold).ToArray())]
            : throw new AsrException($"'folds' takes from 2 up to the number of test speakers, which is {speakers.Length}.");
    }

    /// <summary>The speech of these speakers alone, or else of all the others.</summary>
    public static SpeechSet Part(SpeechSet set, string[] speakers, bool isTheirs)
    {
        HashSet<string> chosen = [.. SpeakersOf(set).Where(speaker => speakers.Contains(speaker) == isTheirs)];
        return set.Part(set.Name, string.Join('\n', chosen), utterance => chosen.Contains(utterance.Speaker!));
    }

    private static IEnumerable<string> SpeakersOf(SpeechSet set) =>
        set.Corpus.Where(each => SpeechSet.SpeakerOf(each) is null).Select(each => each.Id).ToArray() is [_, ..] unnamed
            ? throw new AsrException(
                $"'folds' needs to know who spoke, and {set.Name} names no speaker for {Listing.Some(unnamed)}. "
                + "Add a utt2spk, or a column for the speaker.")
            : set.Corpus.Select(each => each.Speaker!).Distinct();

    private static IEnumerable<TrainedModel> Ancestry(ModelPlan? model) =>
        model is TrainedModel trained ? [.. Ancestry(trained.From), trained] : [];
}
