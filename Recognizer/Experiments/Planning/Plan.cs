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
    private readonly RecipeValue _root;
    private readonly IReadOnlyList<string> _wanted;
    private readonly SystemReader _reader;

    public Plan(Recipe recipe, ComparisonOptions options, CancellationToken cancel, IProgress<WorkProgress>? progress = null)
    {
        (_root, _wanted, Seed) = (recipe.Root, options.Systems, options.Seed ?? recipe.Seed);
        var store = CorpusStore.Standard(options.Corpora, options.Logger, cancel, progress);
        Sets = RecipeSets.Read(_root, options.Corpus, Seed, store, options);
        SpeechSet[] tested = options.Sets.Count == 0 ? Listed(_root["test"], "test*") : Select(options.Sets);
        TestSets = [.. tested.Select(set => set.Every(Every))];
        _reader = new(Sets, options) { LastResort = _root["folds"] is null ? null : Unmixed(tested.FirstOrDefault()) };
        Folds = _root["folds"] is { } folds && tested.Length > 0
            ? folds.Checked(() => Fold.Deal(tested, folds.Whole).Select(FoldOf).ToArray())
            : [Round(null, TestSets, ForTraining)];
        if (TestSets.Count == 0 || Systems.Count == 0)
        {
            throw _root.Error("there is nothing to test. It takes a [[system]], and sets named test* or listed under 'test'.");
        }

        Pool Own(string name, SpeechSet[] sets) => new(name, [.. TestSets.Where(own => sets.Any(set => set.Name == own.Name))]);
        Pools = Pool.Columns(TestSets,
        [
            .. (_root["pools"]?.Table ?? []).Select(entry => Own(entry.Key, Listed(entry.Value, "")))
                .Where(pool => pool.Sets.Count > 0),
        ]);
        Folds.ToList().ForEach(CheckInputs);
    }

    public int Seed { get; }

    public SetCollection Sets { get; }

    public string? Baseline => _root["baseline"]?.Text;

    public IReadOnlyList<Fold> Folds { get; }

    public IReadOnlyList<SystemPlan> Systems => Folds[0].Systems;

    public IReadOnlyList<TrainedModel> Models => [.. Folds.SelectMany(fold => fold.Models)];

    public IReadOnlyList<SpeechSet> TestSets { get; }

    public Pool[] Pools { get; }

    /// <summary>Only every so many utterances of a test set are tested.</summary>
    public int Every => RecipeSets.Every(_root);

    /// <summary>Whether the recipe tests on this set even when no other sets are asked for.</summary>
    public bool IsTest(SpeechSet set) => RecipeSets.IsTest(_root, set.Name);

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

    private static SpeechSet? Unmixed(SpeechSet? set) => set?.Unmixed is { } clean ? Unmixed(clean) : set;

    private SpeechSet[] Select(IEnumerable<string> patterns) => Fitting(Sets.Sets, set => set.Name, patterns, "set");

    private SpeechSet[] Listed(RecipeValue? list, string byDefault) =>
        list?.Checked(() => Select(list.Texts)) ?? Sets.Matching([byDefault]);

    /// <summary>A run on development sets alone trains without their speakers, where the corpus has such a set.</summary>
    private SpeechSet ForTraining(SpeechSet set) =>
        TestSets.All(tested => tested.IsForDevelopment)
            ? Sets.Find(SetCollection.NameWithoutDevelopment(set.Name)) ?? set
            : set;

    private Fold FoldOf(string[] speakers, int index)
    {
        Dictionary<SpeechSet, SpeechSet> others = [];
        SpeechSet Others(SpeechSet set) => others.GetValueOrDefault(set) ?? (others[set] = Fold.Part(set, speakers, false));

        Fold fold = Round(index + 1, [.. TestSets.Select(set => Fold.Part(set, speakers, isTheirs: true))], Others);
        return fold with { DevelopmentSets = [.. fold.DevelopmentSets.Select(Others)] };
    }

    private Fold Round(int? number, IReadOnlyList<SpeechSet> tested, Func<SpeechSet, SpeechSet> forTraining)
    {
        IReadOnlyList<SystemPlan> all = _reader.Read(_root, forTraining);
        if (Baseline is not null && all.All(system => system.Name != Baseline))
        {
            string suggestion = Spelling.Suggest(Baseline, all.Select(system => system.Name));
            throw _root["baseline"]!.Error($"there is no system '{Baseline}'.{suggestion}");
        }

        Fold fold = new(number, _wanted.Count == 0 ? all : Fitting(all, system => system.Name, _wanted, "system"), tested, []);
        if (!fold.Tuned.Any())
        {
            return fold;
        }

        SpeechSet[] development = Listed(_root["dev"], Sets.Find("dev-multi") is null ? "dev*" : "dev-multi");
        return development.Length == 0 || development.Any(IsTest)
            ? throw (_root["dev"] ?? _root).Error("'tune' needs development sets that are not test sets. List them under 'dev'.")
            : fold with { DevelopmentSets = development };
    }

    /// <summary>Reads every list that scoring will need, so that a missing file shows now and not after hours.</summary>
    private void CheckInputs(Fold fold)
    {
        foreach (SpeechSet set in fold.TestSets.Concat(fold.DevelopmentSets).Where(set => set.IsFromUser))
        {
            string[] untranscribed = [.. set.Corpus.Where(each => each.Words is null).Select(each => each.Id)];
            if (untranscribed.Length > 0)
            {
                throw new InputException(
                    set.Corpus.Name, $"cannot be scored without transcripts for {Listing.Some(untranscribed)}.");
            }
        }

        foreach (SystemPlan system in fold.Systems)
        {
            foreach (SpeechSet set in system.Candidates.Count > 1 ? fold.TestSets.Concat(fold.DevelopmentSets) : fold.TestSets)
            {
                foreach (Candidate candidate in system.Candidates)
                {
                    _ = candidate is RecognizerPlan own ? own.Input(set).Key : ((ForeignHypotheses)candidate).PathFor(set);
                }
            }
        }
    }
}
