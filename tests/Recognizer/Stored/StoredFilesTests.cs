using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Recognizer.Tests.Stored;

/// <summary>
/// Files that users keep must work in every later release. Never replace a stored file: add one for a new method or layout.
/// </summary>
/// <remarks>
/// The models were trained on some voices of 'asr corpus demo', with one Gaussian in each state. 'asr info' shows their chains.
/// That of robust with warps and Gaussians after LDA needs more words, and has <see cref="VowelSpeech"/>.
/// </remarks>
public class StoredFilesTests
{
    private static readonly string Folder = Path.Combine(Outside.Repository, "tests", "Recognizer", "Stored", "Version1");

    public static TheoryData<string, string, string, double> Recorded => new()
    {
        { "adapted-mixture", "clean", "two nine four", -12025.7 },
        { "adapted", "clean", "two nine four", -11615.6 },
        { "enhancement", "noisy", "six four three", -10423.6 },
        { "fvts", "noisy", "six four three", -10820.4 },
        { "learned-front-end", "noisy", "six four three", -3822.5 },
        { "multiband", "noisy", "six four three", -10413.2 },
        { "nat", "noisy", "six four three", -10096.3 },
        { "neural", "noisy", "six four three", -110.05 },
        { "robust", "noisy", "six four three", -10199.5 },
        { "robust-lda", "vowels", "eiae uior uaoi urui eoia", -18827.0 },
        { "robust-verifier", "noisy", "six four three", -9814.7 },
        { "spelling", "clean", "two nine four", -12122.3 },
        { "spelling-2", "clean", "two nine four", -12122.3 },
        { "stereo", "noisy", "six four three", -4990.5 },
        { "triphones", "clean", "two nine four", -12161.3 },
        { "verifier-3", "noisy", "six four three", -9814.7 },
        { "weighed-pronunciations", "clean", "two nine four", -5700.1 },
        { "word-places", "noisy", "six four three", -10026.6 },
    };

    [Theory]
    [MemberData(nameof(Recorded))]
    public void A_stored_model_gives_its_recorded_result(string model, string speech, string words, double logLikelihood)
    {
        SpeechRecognizer recognizer = new(SpeechModel.Load(Path.Combine(Folder, $"{model}.asr")));

        Recognition result = recognizer.Recognize(Path.Combine(Folder, $"{speech}.wav"));

        Assert.Equal(words, result.Text);
        Assert.Equal(logLikelihood, result.LogLikelihood, 0.001 * Math.Abs(logLikelihood));
    }

    [Fact]
    public void Every_method_that_needs_fitting_has_a_stored_model()
    {
        var stored = Models()
            .SelectMany(model => Chain.Parse(model.Chain, MethodCatalogue.BuiltIn).Steps)
            .Select(step => step.Name);
        var fitted = MethodCatalogue.BuiltIn.Methods
            .Where(method => method.Traits(MethodSettings.Defaults).Needs.HasFlag(MethodNeeds.Fitting))
            .Select(method => method.Name);

        Assert.Empty(fitted.Except(stored));
    }

    [Theory]
    [InlineData("cms")]
    [InlineData("cmvn")]
    [InlineData("cmllr")]
    [InlineData("cmllr-mixture")]
    [InlineData("muse")]
    [InlineData("multiband")]
    [InlineData("multistream")]
    public void A_section_that_its_method_can_do_without_is_stored_too(string method) =>
        Assert.Contains(Models(), model => model.Methods.ContainsKey(method));

    [Fact]
    public void The_stored_models_include_triphones_and_several_voices()
    {
        SectionReader voices = new("robust.asr", "robust", Model("robust").Methods["robust"], newestVersion: 1);

        Assert.Equal(4, voices.ReadList(voices.ReadMixtures).Length);
        Assert.Equal(UnitKind.Triphone, Model("triphones").Hmms.Kind);
        Assert.Contains(Model("word-places").Hmms.Units.SelectMany(unit => unit.Trees), tree => tree.Asks(ContextPart.Place));
    }

    [Fact]
    public void The_stored_recipe_is_accepted_and_means_the_same_tasks() =>
        Assert.Equal(
            "train 7\ntune 12\ntest 90\n", ToolRun.Succeeding("compare", Path.Combine(Folder, "recipe.toml"), "--check"));

    [Fact]
    public void Stored_hypotheses_still_score_as_the_stored_table_says_in_the_same_columns()
    {
        using TempFolder folder = new();
        string results = Path.Combine(Folder, "results");
        string recipe = folder.Write("recipe.toml", $$"""
            test = "recorded"
            set = [{ name = "recorded", data = '{{Folder}}/noisy.wav', text = '{{results}}/references/recorded.txt', snr = 20 }]
            system = [{ name = "stored", hypotheses = '{{results}}/hypotheses/stored/{set}.txt' }]
            """);

        ToolRun.Succeeding("compare", recipe, "-o", folder["out"], "--no-report");

        // Later releases may add columns at the end. Times are not kept for another program's hypotheses.
        foreach (string table in (string[])["results.csv", "summary.csv"])
        {
            string[][] stored = Cells(Path.Combine(results, table)), written = Cells(folder[$"out/{table}"]);
            int counted = stored[0].TakeWhile(name => !name.EndsWith("_seconds", StringComparison.Ordinal)).Count();
            Assert.Equal(stored[0], written[0][..stored[0].Length]);
            Assert.Equal(stored.Select(row => row[..counted]), written.Select(row => row[..counted]));
        }

        static string[][] Cells(string path) => [.. File.ReadLines(path).Select(line => line.Split(','))];
    }

    private static ModelContents Model(string name) => ModelFile.Load(Path.Combine(Folder, $"{name}.asr"));

    private static IEnumerable<ModelContents> Models() => Recorded.Select(row => Model(row.Data.Item1));
}
