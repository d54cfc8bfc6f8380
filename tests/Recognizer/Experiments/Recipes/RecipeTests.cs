using AsrEngine.Compensation.Catalogue;
using AsrEngine.Experiments;
using AsrEngine.Experiments.Planning;
using AsrEngine.Experiments.Recipes;
using AsrEngine.Recognizer.Tests.Experiments.Benchmark;

namespace AsrEngine.Recognizer.Tests.Experiments.Recipes;

public class RecipeTests
{
    public static TheoryData<string> BuiltIn => [.. Recipe.BuiltInNames];

    [Theory]
    [MemberData(nameof(BuiltIn))]
    public void Every_built_in_recipe_passes_its_checks_as_printed(string name)
    {
        Recipe printed = Recipe.Parse(ToolRun.Succeeding("compare", name, "--print"));
        using TempFolder standIns = new();
        string? corpora = name switch
        {
            "demo" => null,
            "commands" or "neural" or "read" or "ssm-read" => TinyCorpora.Write(standIns),
            _ => Outside.Corpora(),
        };

        Plan plan = new(printed, new() { Corpora = corpora }, default);

        Assert.NotEmpty(plan.Models);
    }

    [Fact]
    public void The_recipe_named_all_has_every_method()
    {
        Plan plan = new(Recipe.BuiltIn("all"), new() { Corpus = "demo" }, default);

        IEnumerable<string> used = plan.Systems.SelectMany(system => system.Candidates).Cast<RecognizerPlan>()
            .SelectMany(each => each.Chain.Steps).Select(step => step.Name);

        Assert.Equal(["none", "external"], MethodCatalogue.BuiltIn.Methods.Select(method => method.Name).Except(used));
    }

    [Theory]
    [InlineData("[[system]]\nmetod = 'cms'", 3, "Did you mean 'method'?")]
    [InlineData("[[sytem]]", 2, "Did you mean 'system'?")]
    [InlineData("[[system]]\nmethod = 'cmvm'", 3, "Did you mean 'cmvn'?")]
    [InlineData("[[system]]\nmethod = 'cmvn'\ndecode = 'vts'", 4, "cannot work")]
    [InlineData("[[system]]\ntrain = 'train-mutli'", 3, "Did you mean 'train-multi'?")]
    [InlineData("[[system]]\ngaussians = 'many'", 3, "whole number")]
    [InlineData("[[system]]\ngaussians = 0", 2, "from 1 to 1024")]
    [InlineData("[[system]]\nunits = 'wrod'", 3, "Did you mean 'word'?")]
    [InlineData("[[system]]\nbeam = -1", 2, "beam")]
    [InlineData("[[system]]\nfront-end = { mel-band = 20 }", 3, "Did you mean 'mel-bands'?")]
    [InlineData("[[system]]\nfront-end = { mel-bands = 0 }", 2, "band")]
    [InlineData("[[system]]\nsweep = { word-penality = [1] }", 3, "Did you mean 'word-penalty'?")]
    [InlineData("[[system]]\nsweep = { beam = [] }", 3, "at least one value")]
    [InlineData("[[system]]\n[[system]]", 3, "already a system 'none'")]
    [InlineData("[[system]]\nfrom = 'later'\n[[system]]\nname = 'later'", 3, "above this one")]
    [InlineData("[[system]]\nmodel = 'missing.asr'", 3, "missing.asr")]
    [InlineData("[[system]]\nname = 'x'\nhypotheses = 'missing/{set}'", 4, "missing/test-clean")]
    [InlineData("[[system]]\nhmm-data = 'noisy'", 3, "'noisy'")]
    [InlineData("baseline = 'non'\n[[system]]", 2, "Did you mean 'none'?")]
    [InlineData("test = ['tset-*']\n[[system]]", 2, "No set fits 'tset-*'")]
    [InlineData("dev = 'test-clean'\n[[system]]\ntune = { beam = [100, 200] }", 2, "not test sets")]
    [InlineData("[[mix]]\nname = 'x'\nspeech = 'test-clean'\nnoise = 'white'", 2, "needs an SNR")]
    [InlineData("[[mix]]\nname = 'x'\nspeech = 'test-clean'\nnoise = 'missing.wav'\nsnr = 0", 5, "no such noise")]
    [InlineData("[[mix]]\nname = 'test-clean'\nspeech = 'dev-clean'\nchannel = true", 2, "already a set")]
    [InlineData("[[set]]\nname = 'x'", 2, "needs the key 'data'")]
    [InlineData("folds = 7\n[[system]]", 2, "number of test speakers, which is 6")]
    [InlineData("[[mix]]\nname = 'x'\nspeech = 'test-clean'\nevery = 0", 5, "from 1")]
    [InlineData("every = 0\n[[system]]", 2, "from 1")]
    [InlineData("[[mix]]\nname = 'x'\nspeech = 'test-clean'\nnoise = 'events:missing'\nsnr = 0", 5, "no such folder")]
    [InlineData("system = 3", 2, "takes a table")]
    [InlineData("[[system]]\nmethod = cms", 3, "not valid TOML")]
    [InlineData("[[system]]\nmethod = “cms”", 3, "curly quotes")]
    [InlineData("[[system]]\nmethod =\u00A0'cms'", 3, "no-break space")]
    [InlineData("[[system]]\nmodel = \"C:\\models\\a.asr\"", 3, "Windows path")]
    [InlineData("[[system]]\n```", 3, "Markdown")]
    [InlineData("", 1, "nothing to compare")]
    public void A_mistake_is_named_with_its_line_before_any_work(string text, int line, string advice)
    {
        using TempFolder folder = new();
        string recipe = folder.Write("recipe.toml", $"corpus = 'demo'\n{text}");

        ToolRun run = ToolRun.Of("compare", recipe, "-o", folder["out"]);

        Assert.Equal(2, run.ExitCode);
        Assert.StartsWith($"error: {recipe}:{line}: ", run.Error);
        Assert.Contains(advice, Assert.Single(run.Error.TrimEnd().Split('\n')));
        Assert.False(Directory.Exists(folder["out"]));
    }

    [Fact]
    public void A_mistyped_corpus_is_named_with_its_line()
    {
        using TempFolder folder = new();

        ToolRun run = ToolRun.Of("compare", folder.Write("recipe.toml", "\ncorpus = 'Demo'\n[[system]]"), "--check");

        Assert.Matches("recipe.toml:2: .*Did you mean 'demo'", run.Error);
    }

    [Fact]
    public void A_sweep_gives_a_system_for_each_combination()
    {
        Plan plan = Read("""
            [[system]]
            method = "{normalizer}"
            name = "{normalizer}!"
            sweep = { normalizer = ["cms", "cmvn"], beam = [100, 200] }

            [[system]]
            [system.sweep]
            gaussians = [1, 2]
            """);

        Assert.Equal(
            ["cms! beam=100", "cms! beam=200", "cmvn! beam=100", "cmvn! beam=200", "none gaussians=1", "none gaussians=2"],
            plan.Systems.Select(system => system.Name));
        Assert.Equal(4, plan.Models.Count);
    }

    [Fact]
    public void The_placeholders_in_a_name_decide_which_conditions_share_a_set()
    {
        Plan plan = Read("""
            test = "own*"

            [[mix]]
            name = "own-{noise}-{snr}"
            group = "{noise}"
            speech = "test-clean"
            noise = ["white", "band:300-900"]
            snr = [10, -5]

            [[mix]]
            name = "own-room-{reverb}"
            speech = "test-clean"
            noise = ["white", "pink"]
            snr = ["clean", 10]
            reverb = 0.4

            [[system]]
            """);

        Assert.Equal(
            [
                ("own-white-10", 10), ("own-white--5", -5), ("own-band-300-900-10", 10), ("own-band-300-900--5", -5),
                ("own-room-0.4s", (double?)null),
            ],
            plan.TestSets.Select(set => (set.Name, set.Label.Snr)));
        Assert.Equal(["white", "band-300-900", "own-room-0.4s", "noisy"], plan.Pools.Select(pool => pool.Name));
    }

    [Fact]
    public void Narrowing_to_one_system_still_trains_the_model_that_it_starts_from()
    {
        Plan plan = new(Recipe.BuiltIn("demo"), new() { Systems = ["vts"], Sets = ["dev-A-*-10"] }, default);

        Assert.Equal("none", Assert.Single(plan.Models).Options.Method);
        Assert.Equal(["dev-A-pink-10", "dev-A-swell-10"], plan.TestSets.Select(set => set.Name));
    }

    private static Plan Read(string text) => new(Recipe.Parse($"corpus = 'demo'\n{text}"), new ComparisonOptions(), default);
}
