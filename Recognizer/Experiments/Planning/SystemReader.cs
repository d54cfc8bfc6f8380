using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Mixing;
using AsrEngine.Data.Models;
using AsrEngine.Experiments.Caching;
using AsrEngine.Experiments.Recipes;
using AsrEngine.Experiments.Sets;
using AsrEngine.Training.Hmms;

namespace AsrEngine.Experiments.Planning;

/// <summary>Reads the [[system]] tables of a recipe, and refuses any system that could not be trained or decoded.</summary>
internal sealed class SystemReader(SetCollection sets, WorkOptions work)
{
    private static readonly string[] SettingKeys =
    [
        "method", "train", "noisy", "hmm-data", "from", "model", "decode", "lexicon", "grammar", "lm", "features", "hypotheses",
        "noise", "half", "rooms", "verify", .. Overrides<HmmOptions>.Keys, .. Overrides<SearchOptions>.Keys,
    ];

    private readonly Dictionary<(SpeechSet Set, string Path), SpeechSet> _featureSets = [];
    private readonly Dictionary<string, GrammarPlan> _grammars = [];
    private List<SystemPlan> _systems = [];
    private Func<SpeechSet, SpeechSet> _forTraining = set => set;
    private bool _verifies;

    /// <summary>The set to train on if no set is named for that.</summary>
    public SpeechSet? LastResort { get; init; }

    private GrammarPlan? OwnGrammar => field ??= sets.Grammar is { } own && own.Content() is var content
        ? new(own.FileName, Fingerprint.OfBytes(content), new(own.Load)) { Content = content }
        : null;

    /// <param name="recipe">The recipe's top table.</param>
    /// <param name="forTraining">Gives what training may hear of a set.</param>
    public IReadOnlyList<SystemPlan> Read(RecipeValue recipe, Func<SpeechSet, SpeechSet> forTraining)
    {
        (_systems, _forTraining) = ([], forTraining);
        RecipeValue systems = recipe["system"] ?? throw recipe.Error("there is nothing to compare. Add a [[system]].");

        // Systems share models, so all are fitted for verification if any asks for it.
        _verifies = systems.Items.Append(recipe["defaults"])
            .Any(table => (table?["verify"] ?? table?["sweep"]?["verify"] ?? table?["tune"]?["verify"]) is not null);
        foreach (RecipeValue written in systems.Items)
        {
            RecipeValue table = recipe["defaults"]?.OverriddenBy(written) ?? written;
            table.AllowOnly(["name", .. SettingKeys, "front-end", "sweep", "tune"]);
            foreach (var (system, settings) in Sweeps.Expand(table, "sweep", SettingKeys))
            {
                string name = system["name"] is null && table["sweep"] is not null
                    ? string.Join(' ', [DefaultName(table), .. settings])
                    : string.Join(' ', [system["name"]?.Name ?? DefaultName(system), .. settings]);
                if (_systems.Exists(other => other.Name == name))
                {
                    throw written.Error($"there is already a system '{name}'. Give this one a 'name' of its own.");
                }

                _systems.Add(new(name,
                [
                    .. Sweeps.Expand(system, "tune", SettingKeys)
                        .Select(each => ReadCandidate(each.System) with { Setting = string.Join(", ", each.Settings) }),
                ]));
            }
        }

        return _systems;
    }

    /// <summary>The path that a template such as hyp/{set}.txt gives: with the set's name, or else its files' name.</summary>
    private RecipeValue PathFor(RecipeValue template, SpeechSet set) =>
        new[] { set.Name, sets.FileNameOf(set) }.Select(name => template.Replacing("{set}", name))
            .FirstOrDefault(each => Path.Exists(each.Path)) ?? template.Replacing("{set}", set.Name);

    /// <summary>Its chains, less the options that a sweep fills in.</summary>
    private static string DefaultName(RecipeValue system)
    {
        if (system["hypotheses"] is not null || system["features"] is not null)
        {
            throw system.Error("a system made from another program's output needs a 'name'.");
        }

        string? start = system["from"]?.Name ?? Path.GetFileNameWithoutExtension(system["model"]?.Name);
        string?[] parts = [start, system["method"]?.Name, system["decode"]?.Name];
        return string.Join('+', parts.SelectMany(part => part?.Split('+') ?? []).Where(step => step != "none")
            .Select(step => step.Contains('{') ? step.Split(':')[0] : step)
            .Where(step => !step.Contains('{')).DefaultIfEmpty("none"));
    }

    private static VerificationMode Verification(RecipeValue system) =>
        (VerificationMode?)system["verify"]?.Choice("auto", "always", "off") ?? VerificationMode.Off;

    private Candidate ReadCandidate(RecipeValue system)
    {
        if (system["hypotheses"] is { } hypotheses)
        {
            // They may lie among an earlier run's results, which must keep them even if this system is not run now.
            sets.Sets.ToList().ForEach(set => OutputGuard.Reads(PathFor(hypotheses, set).Path));
            return new ForeignHypotheses(hypotheses, set => PathFor(hypotheses, set).ExistingPath);
        }

        SpeechSet Input(SpeechSet set) =>
            system["features"] is { } features ? WithFeatures(set, PathFor(features, set).ExistingPath) : set;
        ModelPlan? start = ReadStart(system);
        bool trains = start is null || system["method"]?.Text is not (null or "none")
            || (system["hmm-data"] ?? system["noise"] ?? system["rooms"]) is not null;
        ModelPlan model = trains ? ReadTraining(system, start, Input) : start!;
        RecipeValue? decode = system["decode"];
        Chain chain = (decode ?? system).Checked(() =>
            ChainRules.ForDecoding(model.Chain, model.FrontEnd, "the model", decode?.Text, work.Catalogue));
        GrammarPlan? grammar = ReadGrammar(system);
        RecognizerOptions options = new()
        {
            Method = decode?.Text,
            Verification = Verification(system),
            LexiconPath = trains ? null : system["lexicon"]?.ExistingPath,
            Catalogue = work.Catalogue,
            Threads = work.Threads,
        };
        Overrides<SearchOptions> search = new(system);
        system.Check(search.ApplyTo(new()).Validate);
        return new RecognizerPlan(model, chain, options, search, Input) { Grammar = grammar };
    }

    private GrammarPlan? ReadGrammar(RecipeValue system)
    {
        if ((system["grammar"] ?? system["lm"]) is not { Text: not "false" } file)
        {
            return (system["grammar"] ?? system["lm"]) is null ? OwnGrammar : null;
        }

        if (system["grammar"] is not null && system["lm"] is not null)
        {
            throw file.Error("a system takes either 'grammar' or 'lm', not both.");
        }

        if (!_grammars.TryGetValue(file.Path, out GrammarPlan? grammar))
        {
            SpeechGrammar loaded = file.Checked(() => SpeechGrammar.Load(file.Path));

            // A JSGF grammar may import others from its folder.
            bool imports = system["grammar"] is not null
                && TextFile.Lines(file.Path).Any(line => line.Text.Contains("import", StringComparison.Ordinal));
            string folder = Path.GetDirectoryName(Path.GetFullPath(file.Path))!;
            string?[] neighbours = imports ? [Fingerprint.OfPath(folder, "*.gram"), Fingerprint.OfPath(folder, "*.jsgf")] : [];
            string key = Fingerprint.Of([Fingerprint.OfFile(file.Path), .. neighbours]);
            _grammars[file.Path] = grammar = new(file.Path, key, new(loaded));
        }

        return grammar;
    }

    private ModelPlan? ReadStart(RecipeValue system)
    {
        if (system["model"] is { } file)
        {
            string path = file.Text == "builtin" ? file.Text : file.Path;
            SpeechModel model = system["from"] is null
                ? file.Checked(() => SpeechModel.Load(path))
                : throw file.Error("a system starts from either 'model' or 'from', not both.");
            return new GivenModel(path, model, file.Checked(() => Chain.ParseStored(model.Method, work.Catalogue)));
        }

        if (system["from"] is not { } from)
        {
            return null;
        }

        SystemPlan source = _systems.Find(other => other.Name == from.Text) ?? throw from.Error(
            $"there is no system '{from.Text}' above this one."
            + $"{Spelling.Suggest(from.Text, _systems.Select(other => other.Name))} "
            + "For a model file, use 'model'.");
        IEnumerable<ModelPlan?> models = source.Candidates.Select(each => (each as RecognizerPlan)?.Model);
        return models.DistinctBy(model => model?.Description).ToArray() is [{ } only]
            ? only
            : throw from.Error(
                $"'{from.Text}' has no single model to start from: it is another program's, or its training is tuned.");
    }

    private TrainedModel ReadTraining(RecipeValue system, ModelPlan? start, Func<SpeechSet, SpeechSet> input)
    {
        SpeechSet speech = _forTraining(system["train"] is { } named ? RecipeSets.Named(sets, named)
            : sets.Find("train-clean") ?? sets.Find("train") ?? LastResort
                ?? throw system.Error("say which set to train on, with the key 'train'."));
        SpeechSet? noisy = system["noisy"] is { } second ? _forTraining(RecipeSets.Named(sets, second)) : null;
        var hmmData = (HmmData)(system["hmm-data"]?.Choice("clean", "noisy", "mapped") ?? 0);
        if (hmmData != HmmData.Clean && noisy is null && start is null)
        {
            throw system["hmm-data"]!.Error("'hmm-data' chooses between clean and noisy speech. Add 'noisy'.");
        }

        system["front-end"]?.AllowOnly(Overrides<FrontEndOptions>.Keys);
        Overrides<FrontEndOptions> frontEnd = new(start is null ? system["front-end"] : null);
        Overrides<HmmOptions> hmms = new(system);
        string?[] settings = [hmmData == HmmData.Clean ? null : $"hmm-data={system["hmm-data"]!.Text}", $"{hmms}", $"{frontEnd}"];
        Surroundings surroundings = ReadSurroundings(system);
        RecipeValue method = system["method"] ?? system with { Content = "none" };
        return method.Checked(() =>
        {
            Chain added = Chain.Parse(method.Text, work.Catalogue);
            Chain chain = start?.Chain.Extend(added).YieldingTo(added) ?? added;
            FrontEndOptions features = start?.FrontEnd
                ?? chain.Steps.Aggregate(
                    frontEnd.ApplyTo(new() { Rate = 16000 }),
                    (chosen, step) => step.Method.ChooseFeatures(chosen, step.Settings));
            features.Validate();
            ChainRules.Check(chain);
            ChainRules.CheckData(added, hasClean: start is null || noisy != null, hasNoisy: start != null || noisy != null);
            ChainRules.CheckMixing(added, surroundings);
            ChainRules.CheckFeatures(chain, features, "the front end");
            TrainingOptions options = new()
            {
                Method = added.ToString(),
                HmmData = hmmData,
                Surroundings = surroundings,
                FitsVerifier = _verifies,
                Hmms = hmms.ApplyTo(new()),
                LexiconPath = system["lexicon"]?.ExistingPath ?? (start is null ? sets.Lexicon : null),
                Catalogue = work.Catalogue,
                Threads = work.Threads,
            };
            options.Hmms.Validate();
            _ = system["lexicon"]?.Checked(() => LexiconFile.Read(options.LexiconPath!));
            return new TrainedModel(chain, features)
            {
                Speech = input(speech),
                Noisy = noisy is null ? null : input(noisy),
                Sources = noisy is null ? [speech] : [speech, noisy],
                From = start,
                Options = options,
                FrontEndChanges = frontEnd,
                Settings = string.Join(", ", settings.Where(text => !string.IsNullOrEmpty(text))),
            };
        });
    }

    private Surroundings ReadSurroundings(RecipeValue system)
    {
        NoiseFinder finder = new(system.Folder, work.Logger);
        var asked = (NoisePart?)system["half"]?.Choice("both", "first", "second");
        IEnumerable<Noise> Noises(RecipeValue name) => name.Text == SetCollection.NoisesName && sets.ForTraining.Noises.Count > 0
            ? sets.ForTraining.Noises
            : name.Checked(() => finder.Noises(name.Text))
                .Select(noise => noise with { Part = asked ?? NoisePart.FirstHalf, IsPartAskedFor = asked is not null });
        IEnumerable<Room> Rooms(RecipeValue name) => name.Text == SetCollection.RoomsName && sets.ForTraining.Rooms.Count > 0
            ? sets.ForTraining.Rooms
            : name.Checked(() => finder.Rooms(name.Text));
        return new([.. system["noise"]?.Items.SelectMany(Noises) ?? []], [.. system["rooms"]?.Items.SelectMany(Rooms) ?? []]);
    }

    /// <summary>A set whose audio is replaced, id by id, with what another program made of it.</summary>
    private SpeechSet WithFeatures(SpeechSet set, string path)
    {
        Corpus Joined()
        {
            Dictionary<string, Utterance> features = CorpusReader.Read(path).ToDictionary(utterance => utterance.Id);
            return new(path, set.Corpus.Select(utterance => utterance with
            {
                Source = features.GetValueOrDefault(utterance.Id)?.Source
                    ?? throw new InputException(
                        path, $"has nothing for '{utterance.Id}' of the set {set.Name}. Every id needs its features."),
            }));
        }

        _featureSets.TryAdd((set, path), SpeechSet.Stored(set.Name, Joined, work.Threads, set.Label));
        return _featureSets[(set, path)];
    }
}
