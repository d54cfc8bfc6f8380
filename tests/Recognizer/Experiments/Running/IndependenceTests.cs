using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Recognizer.Tests.Experiments.Running;

public sealed class IndependenceTests : IDisposable
{
    private const string Plain = "[[system]]\n", Multi = "[[system]]\ntrain = 'train-multi'\n";

    private readonly SmallExperiment _experiment = new(Plain);

    private TempFolder Folder => _experiment.Folder;

    [Theory]
    [InlineData("renamed")]
    [InlineData("mixed in the recipe")]
    [InlineData("mixed beforehand")]
    [InlineData("tuned on")]
    public void Test_audio_that_training_or_tuning_has_is_refused(string how)
    {
        Utterance tested = CorpusReader.Read(Folder["test"])[0];
        WavFile.Write(Folder["more/copy.wav"], AudioFile.Read(tested.Source.Origin));
        Folder.Write("more/copy.txt", "one");
        ToolRun.Succeeding("mix", Folder["more"], "--noise", "pink", "--snr", "10", "-o", Folder["mixed"]);
        _experiment.Rewrite(how switch
        {
            "renamed" => Set("train-multi", "more") + Multi,
            "mixed in the recipe" => Set("more", "more") + Mix("train-multi", "more", "") + Multi,
            "mixed beforehand" => Set("train-multi", "mixed") + Multi,
            _ => Set("dev", "more") + Plain + "tune = { beam = [100, 200] }",
        });

        ToolRun run = _experiment.Compare();

        Assert.Equal((2, (0, 0)), (run.ExitCode, run.Work()));
        Assert.Matches($"test-clean has audio that is also in .*: {tested.Id}\\. ", run.Error);
    }

    [Theory]
    [InlineData("", 0, null)]
    [InlineData("half = 'first'", 0, null)]
    [InlineData("half = 'second'", 2, "share a stretch of the noise 'white'")]
    [InlineData("half = 'both'", 0, "share stretches of noise: white")]
    public void Training_and_test_share_noise_only_if_asked_to(string half, int exitCode, string? message)
    {
        _experiment.Rewrite(Mix("train-multi", "train", half) + Multi);

        ToolRun run = _experiment.Compare();

        Assert.Equal(exitCode, run.ExitCode);
        Assert.Equal(message is not null, (run.Output + run.Error).Contains(message ?? "share", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("method = 'robust'", null)]
    [InlineData("method = 'robust'\nhalf = 'second'", "share a stretch of the noise 'white'")]
    [InlineData("method = 'vts'", "would go unused")]
    public void Noise_that_training_mixes_in_must_be_used_and_kept_from_the_test(string settings, string? message)
    {
        _experiment.Rewrite($"{Plain}noise = 'white'\n{settings}");

        ToolRun run = _experiment.Compare("--check");

        Assert.Equal(message is null ? 0 : 2, run.ExitCode);
        Assert.Contains(message ?? "", run.Error);
    }

    [Fact]
    public void Folders_that_were_mixed_with_the_same_half_are_refused()
    {
        Directory.CreateDirectory(Folder["week"]);
        Directory.Move(Folder["test"], Folder["week/monday"]);
        ToolRun.Succeeding("mix", Folder["week/monday"], "--noise", "pink", "--snr", "10", "-o", Folder["week/tuesday"]);
        ToolRun.Succeeding("mix", Folder["train"], "--noise", "pink", "--snr", "10", "-o", Folder["mixed"]);
        Directory.Move(Folder["week/tuesday"], Folder["test"]);
        _experiment.Rewrite(Set("train-multi", "mixed") + Multi);

        Assert.Contains("share a stretch of the noise 'pink'", _experiment.Compare("--check").Error);
    }

    [Fact]
    public void Shared_speakers_are_stated_with_every_table()
    {
        string speaker = CorpusReader.Read(Folder["test"])[0].Speaker!;
        File.WriteAllLines(Folder["train/utt2spk"], CorpusReader.Read(Folder["train"]).Select(each => $"{each.Id} {speaker}"));

        string printed = ToolRun.Succeeding("compare", _experiment.Recipe, "-o", _experiment.Output);

        string[] files = ["report.html", "tables.md", "tables.tex"];
        Assert.All([printed, .. files.Select(file => File.ReadAllText(Folder[$"out/{file}"]))], text =>
            Assert.Matches($"1 of the . test speakers are also in training .train.: {speaker}", text.Replace("\\", "")));
    }

    [Fact]
    public void With_folds_each_speaker_is_tested_once_by_a_model_that_was_trained_without_them()
    {
        const string Settings = "[[system]]\nstates = 8\ngaussians = 1\n";
        Folder.Write("recipe.toml", $"folds = 3\n{Set("test", "train")}{Settings}");
        Corpus speech = CorpusReader.Read(Folder["train"]);
        string last = speech[^1].Speaker!;

        ToolRun run = _experiment.Compare();

        Assert.Equal((0, (3, 3)), (run.ExitCode, run.Work()));
        Dictionary<string, string>[] folded = _experiment.Rows("utterances.csv");
        byte[] model = File.ReadAllBytes(Folder["out/models/none.fold-3.asr"]);
        Assert.Equal(speech.Select(each => each.Id), folded.Select(row => row["id"]));

        CorpusWriter.Write(new("", speech.Where(each => each.Speaker != last)), Folder["others"], threads: 1);
        CorpusWriter.Write(new("", speech.Where(each => each.Speaker == last)), Folder["own"], threads: 1);
        Folder.Write("recipe.toml", Set("train", "others") + Set("test", "own") + Settings);
        _experiment.Compare();
        Assert.Equal(File.ReadAllBytes(Folder["out/models/none.asr"]), model);
        Assert.Equal(_experiment.Rows("utterances.csv"), folded.Where(row => row["speaker"] == last));
    }

    public void Dispose() => _experiment.Dispose();

    private static string Set(string name, string data) => $"[[set]]\nname = '{name}'\ndata = '{data}'\n";

    private static string Mix(string name, string speech, string half) =>
        $"[[mix]]\nname = '{name}'\nspeech = '{speech}'\nnoise = 'white'\nsnr = 15\n{half}\n";
}
