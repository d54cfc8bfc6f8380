using AsrEngine.Cli.Shell;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Recognizer.Tests.Api;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Commands;

public sealed class TrainCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public TrainCommandTests() => CorpusWriter.Write(Speech, Data, threads: 1);

    private string Data => _folder["data"];

    private string ModelPath => _folder["models/digits.asr"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void With_no_options_it_gives_a_model_that_decodes_and_skips_bad_files_by_name()
    {
        string[] files = [.. Directory.GetFiles(_folder["data/wav"]).Order(StringComparer.Ordinal)];
        File.Delete(files[^1]);
        File.WriteAllText(files[^2], "");
        File.WriteAllText(files[^3], "RIFF....WAVEjunk");

        ToolRun run = ToolRun.Of("train", Data, "-o", ModelPath, "--threads", "1");

        Assert.Equal((0, ""), (run.ExitCode, run.Output));
        Assert.All(files[^3..], file => Assert.Contains(Path.GetFileNameWithoutExtension(file), run.Error));
        Assert.Equal($"{Speech[0].Id} {Speech[0].Text()}\n", ToolRun.Succeeding("decode", ModelPath, files[0]));
    }

    [Fact]
    public void A_silent_noise_stops_the_training_and_is_named()
    {
        WavFile.Write(_folder["noises/muted.wav"], new(new float[Rate], Rate));

        ToolRun run = ToolRun.Of("train", Data, "-o", ModelPath, "--noise", _folder["noises"], "--rooms", "0.3");

        Assert.Equal((2, false), (run.ExitCode, File.Exists(ModelPath)));
        Assert.Contains("muted.wav: the half of this noise that is used is silent", run.Error);
    }

    [Fact]
    public void A_config_sets_the_front_end_hmms_and_search_and_typed_options_win()
    {
        string config = _folder.Write("settings", """
            method = "cms"
            states = 4
            gaussians = 1
            word-penalty = 12.5

            [front-end]
            mel-bands = 18
            spectrum = "power"
            """);

        ToolRun.Succeeding("train", Data, "-o", ModelPath, "--config", config, "--states", "6", "--threads", "1");

        SpeechModel model = SpeechModel.Load(ModelPath);
        Assert.Equal((18, SpectrumKind.Power, Rate), (model.FrontEnd.MelBands, model.FrontEnd.Spectrum, model.FrontEnd.Rate));
        Assert.Equal((12.5, Model().Search.Beam), (model.Search.WordPenalty, model.Search.Beam));
        Assert.Equal(6, model.Contents.Hmms.Units.First(unit => !unit.IsFiller).Topology.Positions);
        Assert.StartsWith("cms", model.Method);
    }

    [Theory]
    [InlineData("states = 4\ngausians = 2", ":2: there is no key 'gausians'")]
    [InlineData("[front-end]\nbands = 20", ":2: there is no key 'bands'")]
    [InlineData("[front-end]\nmel-bands = 0", "mel bands")]
    [InlineData("beam = \"wide\"", ":1: 'beam' takes a number")]
    [InlineData("beam = -1", "the beam must be above 0")]
    [InlineData("states = 4\nmethod = 'CMVN'", ":2: There is no method 'CMVN'")]
    [InlineData("# to be filled in", "sets nothing")]
    [InlineData("states = ", "not valid TOML")]
    public void A_bad_config_is_refused_before_training(string text, string reason)
    {
        ToolRun run = ToolRun.Of("train", Data, "-o", ModelPath, "--config", _folder.Write("bad.toml", text));

        Assert.Equal(2, run.ExitCode);
        Assert.StartsWith($"error: {_folder["bad.toml"]}", run.Error);
        Assert.Contains(reason, run.Error);
    }

    [Fact]
    public void An_output_that_cannot_be_written_is_refused_before_training()
    {
        foreach (string output in (string[])[Data, Path.Combine(Data, "text", "model.asr"), ""])
        {
            ToolRun run = ToolRun.Of("train", Data, "-o", output);
            Assert.Equal(2, run.ExitCode);
            Assert.Matches("^error: .*cannot be written", run.Error);
        }
    }

    [Fact]
    public void Failed_training_leaves_the_old_model_as_it_was()
    {
        _folder.Write("models/digits.asr", "the old model");
        Array.ForEach(Directory.GetFiles(_folder["data/wav"]), file => File.WriteAllText(file, ""));

        foreach (string data in (string[])[Data, _folder["missing"], Directory.CreateDirectory(_folder["empty"]).FullName])
        {
            Assert.Equal(2, ToolRun.Of("train", data, "-o", ModelPath).ExitCode);
            AssertOnlyTheOldModelIsThere();
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void An_interrupted_run_leaves_the_old_model_and_no_other_file(int logLines)
    {
        _folder.Write("models/digits.asr", "the old model");
        using CancellationTokenSource cancellation = new();
        using Interrupter log = new(logLines, cancellation);

        int exitCode = Tool.Run(["train", Data, "-o", ModelPath, "--verbose"], new(TextWriter.Null, log), cancellation.Token);

        Assert.Equal(130, exitCode);
        AssertOnlyTheOldModelIsThere();
    }

    private void AssertOnlyTheOldModelIsThere() =>
        Assert.Equal("the old model", File.ReadAllText(Assert.Single(Directory.GetFiles(_folder["models"]))));

    /// <summary>Presses Ctrl-C after so many lines of log.</summary>
    private sealed class Interrupter(int lines, CancellationTokenSource cancellation) : StringWriter
    {
        public override void WriteLine(string value)
        {
            if (--lines == 0)
            {
                cancellation.Cancel();
            }
        }
    }
}
