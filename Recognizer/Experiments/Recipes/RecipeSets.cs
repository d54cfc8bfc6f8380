using System.Globalization;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Benchmark;
using AsrEngine.Experiments.Sets;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Experiments.Recipes;

/// <summary>The sets of a recipe: those of its corpus, then each [[set]], then what each [[mix]] makes of them.</summary>
internal sealed class RecipeSets
{
    private readonly Dictionary<string, Noise[]> _noises = [];
    private readonly RecipeValue _recipe;
    private readonly NoiseFinder _finder;
    private readonly CorpusStore _store;
    private readonly int _seed;
    private SetCollection _sets;

    private RecipeSets(RecipeValue recipe, SetCollection sets, CorpusStore store, int seed, ILogger log)
    {
        (_recipe, _sets, _store, _seed) = (recipe, sets, store, seed);
        _finder = new(recipe.Folder, log);
    }

    /// <param name="recipe">The recipe's top table.</param>
    /// <param name="corpus">A name or folder to use in place of the recipe's corpus.</param>
    /// <param name="seed">The seed of the strings and the mixtures.</param>
    /// <param name="store">Where the public corpora are.</param>
    /// <param name="work">The threads and the log for reading audio.</param>
    public static SetCollection Read(RecipeValue recipe, string? corpus, int seed, CorpusStore store, WorkOptions work)
    {
        SetCollection Open(string name, string path) =>
            BenchmarkCorpus.Names.Contains(name)
                ? BenchmarkCorpus.Open(name, store, seed)
                : SetCollection.InFolder(path, work.Threads);

        SetCollection OpenOwn(RecipeValue own) => BenchmarkCorpus.Names.Contains(own.Text) || Path.Exists(own.Path)
            ? Open(own.Text, own.Path)
            : throw own.Error(
                $"corpus: '{own.Path}' is no folder, and none of {string.Join(", ", BenchmarkCorpus.Names)}."
                + Spelling.Suggest(own.Text, BenchmarkCorpus.Names));

        SetCollection sets = corpus is not null ? Open(corpus, corpus) : recipe["corpus"] is { } own ? OpenOwn(own) : new([]);
        RecipeSets reader = new(recipe, sets, store, seed, work.Logger);
        foreach (RecipeValue set in recipe["set"]?.Items ?? [])
        {
            reader.Add(set, Stored(set, work.Threads));
        }

        foreach (RecipeValue mix in recipe["mix"]?.Items ?? [])
        {
            reader.Mix(mix);
        }

        return reader._sets;
    }

    /// <summary>Whether the recipe, as it is written, tests on the set of this name.</summary>
    public static bool IsTest(RecipeValue recipe, string name) =>
        (recipe["test"]?.Texts ?? ["test*"]).Any(pattern => SetCollection.Fits(name, pattern));

    /// <summary>The key 'every' of a table: one in so many utterances is kept.</summary>
    public static int Every(RecipeValue table) => table["every"] is not { } every ? 1
        : every.Whole >= 1 ? every.Whole
        : throw every.Error("'every' takes a whole number from 1.");

    /// <summary>The set that a value names.</summary>
    public static SpeechSet Named(SetCollection sets, RecipeValue name) => sets.Find(name.Text)
        ?? throw name.Error($"there is no set '{name.Text}'.{Spelling.Suggest(name.Text, sets.Sets.Select(set => set.Name))} "
            + "Sets come from 'corpus', [[set]] and [[mix]].");

    private static SpeechSet Stored(RecipeValue set, int threads)
    {
        set.AllowOnly("name", "data", "text", "labels", "group", "noise", "snr");
        string name = set.Required("name").Name, path = set.Required("data").ExistingPath;
        CorpusOptions options = new()
        {
            Text = set["text"]?.ExistingPath,
            Labels = (LabelSource)(set["labels"]?.Choice("files", "folders") ?? 0),
        };
        SetLabel guess = SetLabel.FromName(name);
        string? noise = set["noise"]?.Name;
        SetLabel label = new(set["group"]?.Name ?? noise ?? guess.Group, noise ?? guess.Noise, set["snr"]?.Number ?? guess.Snr);
        return SpeechSet.Stored(name, () => CorpusReader.Read(path, options), threads, label);
    }

    private static Channel? ReadChannel(RecipeValue? channel)
    {
        if (channel?.Content is null or string)
        {
            return channel?.Flag == true ? Channel.Standard : null;
        }

        channel.AllowOnly("low", "high", "gain");
        Channel custom = new(
            channel["low"]?.Number ?? 0, channel["high"]?.Number ?? double.PositiveInfinity, channel["gain"]?.Number ?? 1);
        return custom is { LowHertz: >= 0, Gain: > 0 and <= 1000 } && custom.HighHertz > custom.LowHertz
            ? custom
            : throw channel.Error("a channel needs 0 <= low < high, in hertz, and a gain above 0 and up to 1000.");
    }

    private static string NameOf(string template, Condition condition) => template
        .Replace("{noise}", condition.Noise?.Name ?? "clean", StringComparison.Ordinal)
        .Replace("{snr}", condition.Noise is null ? "clean" : condition.Snr.ToString(CultureInfo.InvariantCulture))
        .Replace("{reverb}", condition.Room?.Name, StringComparison.Ordinal);

    /// <summary>The conditions whose names come out the same are spread over one set.</summary>
    private void Mix(RecipeValue mix)
    {
        mix.AllowOnly("name", "speech", "every", "noise", "snr", "half", "channel", "reverb", "group");
        string template = mix.Required("name").Name;
        SpeechSet speech = Named(_sets, mix.Required("speech")).Every(Every(mix));
        var asked = (NoisePart?)mix["half"]?.Choice("both", "first", "second");
        Noise[] noises = [.. mix["noise"]?.Items.SelectMany(FindNoises) ?? []];
        double?[] snrs = [.. mix["snr"]?.Items.Select(snr => snr.Text == "clean" ? (double?)null : snr.Number) ?? []];
        Room[] rooms = [.. mix["reverb"]?.Items.SelectMany(room => room.Checked(() => _finder.Rooms(room.Text))) ?? []];
        Condition[] conditions = mix.Checked(() => Condition.Combinations(noises, snrs, ReadChannel(mix["channel"]), rooms));
        foreach (var set in conditions.GroupBy(condition => NameOf(template, condition)))
        {
            Condition first = set.First();
            string? noise = set.All(each => each.Noise == first.Noise) ? first.Noise?.Name : null;
            double? snr = set.All(each => each.Noise is not null && each.Snr == first.Snr) ? first.Snr : null;
            string group = mix["group"] is { } given ? NameOf(given.Name, first) : SetLabel.FromName(set.Key).Group;
            NoisePart part = asked ?? (IsTest(_recipe, set.Key) ? NoisePart.SecondHalf : NoisePart.FirstHalf);
            Condition Halved(Condition each) => each.Noise is null
                ? each
                : each with { Noise = each.Noise with { Part = part, IsPartAskedFor = asked is not null } };
            Add(mix, speech.Mixed(set.Key, [.. set.Select(Halved)], _seed, new SetLabel(group, noise, snr)));
        }
    }

    /// <summary>A noise is loaded once, however many mixes name it.</summary>
    private Noise[] FindNoises(RecipeValue name)
    {
        if (!_noises.TryGetValue(name.Text, out Noise[]? noises))
        {
            _noises[name.Text] = noises = BenchmarkCorpus.NoiseNames.Contains(name.Text) && !File.Exists(name.Path)
                ? [BenchmarkCorpus.Recording(name.Text, _store)]
                : name.Checked(() => _finder.Noises(name.Text));
        }

        return noises;
    }

    private void Add(RecipeValue place, SpeechSet set) =>
        _sets = _sets.Find(set.Name) is null
            ? _sets with { Sets = [.. _sets.Sets, set] }
            : throw place.Error($"there is already a set '{set.Name}'. Give this one another name.");
}
