using AsrEngine.Data;
using AsrEngine.Data.Files;
using AsrEngine.Experiments.Benchmark;
using AsrEngine.Experiments.Recipes;
using AsrEngine.Experiments.Results;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Planning;

/// <summary>A recipe that has been checked from end to end, and narrowed to the systems and sets that were asked for.</summary>
internal sealed class Plan
{
    public Plan(Recipe recipe, ComparisonOptions options, CancellationToken cancel, IProgress<WorkProgress>? progress = null)
    {
        RecipeValue root = recipe.Root;
        Seed = options.Seed ?? recipe.Seed;
        var store = CorpusStore.Standard(options.Corpora, options.Logger, cancel, progress);
        SetCollection sets = RecipeSets.Read(root, options.Corpus, Seed, store, options);
        IReadOnlyList<SystemPlan> systems = new SystemReader(sets, options).Read(root);
        SpeechSet[] Select(IEnumerable<string> patterns) => Fitting(sets.Sets, set => set.Name, patterns, "set");
        SpeechSet[] Listed(RecipeValue? list, string byDefault) =>
            list?.Checked(() => Select(list.Texts)) ?? sets.Matching([byDefault]);

        Caveat = sets.Caveat;
        Systems = options.Systems.Count == 0 ? systems : Fitting(systems, system => system.Name, options.Systems, "system");
        TestSets = options.Sets.Count == 0 ? Listed(root["test"], "test*") : Select(options.Sets);
        DevelopmentSets = Tuned.Any() ? Listed(root["dev"], sets.Find("dev-multi") is null ? "dev*" : "dev-multi") : [];
        if (TestSets.Count == 0 || Systems.Count == 0)
        {
            throw root.Error("there is nothing to test. It takes a [[system]], and sets named test* or listed under 'test'.");
        }

        bool IsTest(SpeechSet set) => (root["test"]?.Texts ?? ["test*"]).Any(pattern => SetCollection.Fits(set.Name, pattern));
        if (Tuned.Any() && (DevelopmentSets.Count == 0 || DevelopmentSets.Any(IsTest)))
        {
            throw (root["dev"] ?? root).Error("'tune' needs development sets that are not test sets. List them under 'dev'.");
        }

        Baseline = root["baseline"]?.Text;
        if (Baseline is not null && systems.All(system => system.Name != Baseline))
        {
            string suggestion = Spelling.Suggest(Baseline, systems.Select(system => system.Name));
            throw root["baseline"]!.Error($"there is no system '{Baseline}'.{suggestion}");
        }

        Pools = Pool.Columns(TestSets,
        [
            .. (root["pools"]?.Table ?? []).Select(entry => new Pool(entry.Key, [.. Listed(entry.Value, "").Intersect(TestSets)]))
                .Where(pool => pool.Sets.Count > 0),
        ]);
        IEnumerable<RecognizerPlan> recognizers = Systems.SelectMany(system => system.Candidates).OfType<RecognizerPlan>();
        Models = [.. recognizers.SelectMany(each => Ancestry(each.Model)).DistinctBy(model => model.Key)];
        CheckInputs();
    }

    public int Seed { get; }

    public string? Caveat { get; }

    public string? Baseline { get; }

    public IReadOnlyList<SystemPlan> Systems { get; }

    public IEnumerable<SystemPlan> Tuned => Systems.Where(system => system.Candidates.Count > 1);

    /// <summary>The different models to be trained, each after the one that it starts from.</summary>
    public IReadOnlyList<TrainedModel> Models { get; }

    public IReadOnlyList<SpeechSet> TestSets { get; }

    public IReadOnlyList<SpeechSet> DevelopmentSets { get; }

    public Pool[] Pools { get; }

    /// <summary>The items whose names fit any of the patterns. A pattern that fits none is a mistake.</summary>
    public static T[] Fitting<T>(IReadOnlyList<T> items, Func<T, string> name, IEnumerable<string> patterns, string kind)
    {
        if (patterns.FirstOrDefault(pattern => !items.Any(item => SetCollection.Fits(name(item), pattern))) is { } idle)
        {
            string[] names = [.. items.Select(name)];
            throw new AsrException($"No {kind} fits '{idle}'.{Spelling.Suggest(idle, names)} There are: {Listing.Some(names)}.");
        }

        return [.. items.Where(item => patterns.Any(pattern => SetCollection.Fits(name(item), pattern)))];
    }

    private static IEnumerable<TrainedModel> Ancestry(ModelPlan? model) =>
        model is TrainedModel trained ? [.. Ancestry(trained.From), trained] : [];

    /// <summary>Reads every list that scoring will need, so that a missing file shows now and not after hours.</summary>
    private void CheckInputs()
    {
        foreach (SpeechSet set in TestSets.Concat(DevelopmentSets).Where(set => set.IsFromUser))
        {
            string[] untranscribed = [.. set.Corpus.Where(each => each.Words is null).Select(each => each.Id)];
            if (untranscribed.Length > 0)
            {
                throw new InputException(
                    set.Corpus.Name, $"cannot be scored without transcripts for {Listing.Some(untranscribed)}.");
            }
        }

        foreach (SystemPlan system in Systems)
        {
            foreach (SpeechSet set in system.Candidates.Count > 1 ? TestSets.Concat(DevelopmentSets) : TestSets)
            {
                foreach (Candidate candidate in system.Candidates)
                {
                    _ = candidate is RecognizerPlan own
                        ? own.Input(set).Key
                        : SystemReader.PathFor(((ForeignHypotheses)candidate).Files, set);
                }
            }
        }
    }
}
