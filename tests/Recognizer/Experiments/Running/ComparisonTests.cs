using System.Globalization;
using System.Text.Json;
using AsrEngine.Compensation.Catalogue;
using AsrEngine.Experiments;
using AsrEngine.Experiments.Recipes;
using AsrEngine.Experiments.Results;

namespace AsrEngine.Recognizer.Tests.Experiments.Running;

public class ComparisonTests
{
    [Fact]
    public void On_real_digits_in_real_noise_vts_beats_cmvn_which_beats_none()
    {
        using TempFolder folder = new();
        Recipe recipe = Recipe.Parse("""
            corpus = "digits"
            test = ["test-A-city-10", "test-B-train-10"]
            defaults = { train = "dev-clean" }
            system = [{ method = "none" }, { method = "cmvn" }, { name = "vts", from = "none", decode = "vts" }]
            """);

        ComparisonResults results =
            Comparison.Run(recipe, folder.Root, new() { Corpora = Outside.Corpora(), Report = false, Threads = 1 });

        Assert.Equal(1200, results.Errors("vts", "*").Words);
        Assert.InRange(results.Errors("vts", "*").Errors, 0, 0.7 * results.Errors("cmvn", "*").Errors);
        Assert.InRange(results.Errors("cmvn", "*").Errors, 0, 0.9 * results.Errors("none", "*").Errors);
    }

    [Fact]
    public void A_mix_can_keep_one_in_so_many_utterances()
    {
        using SmallExperiment experiment = new("""
            [[mix]]
            name = "test-third"
            speech = "test-clean"
            every = 3

            [[system]]
            """);

        experiment.Compare("--sets", "test-clean", "test-third");

        ILookup<string, string> ids = experiment.Rows("utterances.csv").ToLookup(row => row["set"], row => row["id"]);
        Assert.NotEmpty(ids["test-third"]);
        Assert.Equal(ids["test-clean"].Where((_, i) => i % 3 == 0), ids["test-third"]);
    }

    [Fact]
    public void Words_are_verified_only_where_the_recipe_asks_and_the_rejected_ones_are_counted()
    {
        using SmallExperiment experiment = new("""
            [[system]]
            name = "{verify}"
            method = "none"
            sweep = { verify = ["off", "always"] }
            """);

        string tables = experiment.Compare().Output;

        int Sum(string system, string column) => experiment.Rows("results.csv")
            .Where(row => row["system"] == system).Sum(row => int.Parse(row[column], CultureInfo.InvariantCulture));
        int Written(string system) => Sum(system, "words") - Sum(system, "deletions") + Sum(system, "insertions");
        Assert.Equal(0, Sum("off", "rejected_words"));
        Assert.NotEqual(0, Sum("always", "rejected_words"));
        Assert.Equal(Written("off") - Written("always"), Sum("always", "rejected_words"));
        Assert.Contains("Rejected by verification", tables);
    }

    [Fact]
    public void The_figures_are_those_of_corpus_decode_and_score_run_by_hand()
    {
        using SmallExperiment experiment = new("[[system]]\nmethod = 'cms'");
        experiment.Compare();

        ToolRun.Succeeding("corpus", experiment.Recipe, "-o", experiment.Folder["sets"], "--sets", "test-white-5");
        string set = experiment.Folder["sets/test-white-5"], heard = experiment.Folder["heard"];
        ToolRun.Succeeding("decode", experiment.Folder["out/models/cms.asr"], set, "-o", heard);
        var score = JsonElement.Parse(ToolRun.Succeeding("score", Path.Combine(set, "text"), heard, "--json"));

        string[] row = experiment.Results().Single(line => line.Contains("test-white-5")).Split(',');
        Assert.Equal(File.ReadAllText(heard), File.ReadAllText(experiment.Folder["out/hypotheses/cms/test-white-5.txt"]));
        Assert.Equal(
            new[] { "words", "substitutions", "deletions", "insertions" }.Select(key => score.GetProperty(key).ToString()),
            [row[2], row[5], row[6], row[7]]);
        Assert.NotEqual("0", row[3]);
    }

    [Fact]
    public void A_model_file_and_another_programs_features_and_hypotheses_are_systems_too()
    {
        using SmallExperiment experiment = new("[[system]]\nmethod = 'cms'", top: "test = 'test-white-5'");
        experiment.Compare();
        ToolRun.Succeeding("corpus", experiment.Recipe, "-o", experiment.Folder["sets"], "--sets", "train", "test-white-5");
        foreach (string set in new[] { "train", "test-white-5" })
        {
            ToolRun.Succeeding("features", experiment.Folder[$"sets/{set}"], "-o", experiment.Folder[$"features/{set}.ark"]);
        }

        File.Copy(experiment.Folder["out/models/cms.asr"], experiment.Folder["given.asr"]);
        Directory.Move(experiment.Folder["out/hypotheses/cms"], experiment.Folder["theirs"]);
        experiment.Rewrite(
            """
            [[system]]
            model = "given.asr"

            [[system]]
            name = "features"
            model = "given.asr"
            features = "features/{set}.ark"

            [[system]]
            name = "words"
            hypotheses = "theirs/{set}.txt"

            [[system]]
            name = "trained on features"
            features = "features/{set}.ark"
            """,
            top: "test = 'test-white-5'");
        string[] expected = experiment.Results()[1].Split(',')[1..8];

        ToolRun run = experiment.Compare();

        Assert.Equal((0, (1, 3)), (run.ExitCode, run.Work()));
        Assert.Equal(
            ["given", "features", "words", "trained on features"], experiment.Results()[1..].Select(line => line.Split(',')[0]));
        Assert.All(experiment.Results()[1..4], line => Assert.Equal(expected, line.Split(',')[1..8]));
    }

    [Fact]
    public void Tuning_chooses_on_the_development_sets_and_tests_only_its_choice()
    {
        using SmallExperiment experiment = new("""
            [[set]]
            name = "dev"
            data = "train"

            [[system]]
            tune = { word-penalty = [100000, 10] }
            """);

        ToolRun run = experiment.Compare();

        Assert.Contains("Tuned none: word-penalty=10.", run.Error);
        Assert.Equal((1, 2 + 3), run.Work());
    }

    [Fact]
    public void A_method_from_outside_is_compared_and_one_that_fails_stops_no_other()
    {
        using SmallExperiment experiment = new("""
            [[system]]
            method = "broken"

            [[system]]
            method = "none"

            [[system]]
            from = "none"
            decode = "idle"
            """);
        MethodCatalogue catalogue = MethodCatalogue.BuiltIn.With(new OutsideMethod("broken")).With(new OutsideMethod("idle"));

        ComparisonResults results =
            Comparison.Run(Recipe.Load(experiment.Recipe), experiment.Output, new() { Catalogue = catalogue, Report = false });

        Assert.Equal(["none", "idle"], results.Systems);
        Assert.Equal(results.Errors("none", "*"), results.Errors("idle", "*"));
        Assert.Equal("The system 'broken' failed: InvalidOperationException: a bug", Assert.Single(results.Problems));
    }

    [Fact]
    public void A_method_gets_each_sets_own_file_and_runs_again_when_that_changes()
    {
        using SmallExperiment experiment = new("");
        string files = experiment.Folder["masks/{set}"];
        experiment.Rewrite($"[[system]]\ndecode = 'reader:file={files}'", top: "test = 'test-white-*'");
        OutsideMethod reader = new("reader");
        ComparisonOptions options = new() { Catalogue = MethodCatalogue.BuiltIn.With(reader), Report = false };
        experiment.Folder.Write("masks/test-white-20", "a");

        foreach (string text in new[] { "b", "b", "c" })
        {
            experiment.Folder.Write("masks/test-white-5", text);
            Comparison.Run(Recipe.Load(experiment.Recipe), experiment.Output, options);
        }

        Assert.Equal(["a", "b", "c"], reader.FilesRead);
    }

    [Fact]
    public void An_unreadable_utterance_is_listed_and_its_words_count_as_deleted()
    {
        using SmallExperiment experiment = new("[[system]]", top: "test = 'test-clean'");
        string[] first = File.ReadLines(experiment.Folder["test/text"]).First().Split(' ');
        File.WriteAllText(experiment.Folder[$"test/wav/{first[0]}.wav"], "");

        ToolRun run = experiment.Compare();

        Assert.Equal(1, run.ExitCode);
        Assert.Contains($"{first[0]}.wav", run.Error.Split('\n')[^2]);
        Assert.Equal($"{first.Length - 1}", experiment.Results()[1].Split(',')[6]);
    }

    [Fact]
    public void A_decimal_comma_changes_no_output()
    {
        using SmallExperiment experiment = new("[[system]]\nsweep = { word-penalty = [0.5, -2.5] }");
        string[] Outputs(string folder, CultureInfo culture)
        {
            CultureInfo.CurrentCulture = culture;
            ComparisonOptions options = new() { Cache = experiment.Folder["cache"], Report = false };
            Comparison.Run(Recipe.Load(experiment.Recipe), experiment.Folder[folder], options);
            Directory.Delete(experiment.Folder["cache/reports"], recursive: true);
            string[] files = ["results.csv", "summary.csv", "tables.md"];
            return [.. files.Select(file => File.ReadAllText(experiment.Folder[$"{folder}/{file}"]))];
        }

        var comma = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        comma.NumberFormat = new() { NumberDecimalSeparator = ",", NumberGroupSeparator = ".", NegativeSign = "−" };

        Assert.Equal(Outputs("comma", comma), Outputs("point", CultureInfo.InvariantCulture));
    }

    private sealed class OutsideMethod(string name) : Method
    {
        private static readonly MethodOption<string> Input = MethodOption.Text("file", "", "A file to read.");

        public List<string> FilesRead { get; } = [];

        public override string Name => name;

        public override string Description => "Changes nothing, and cannot be fitted.";

        public override IReadOnlyList<MethodOption> Options => [Input];

        public override MethodTraits Traits(MethodSettings settings) => new(MethodPlace.Statics);

        public override void Fit(FitContext context) => throw new InvalidOperationException("a bug");

        public override void Attach(AttachContext context) =>
            FilesRead.AddRange(context.Settings.Get(Input) is [_, ..] path ? [File.ReadAllText(path)] : []);
    }
}
