using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Recognizer.Tests.Experiments;

public sealed class MixCommandTests : IDisposable
{
    private readonly SmallExperiment _experiment = new();

    private TempFolder Folder => _experiment.Folder;

    [Fact]
    public void Ids_are_kept_and_the_audio_is_the_same_for_any_thread_count()
    {
        string[] mix =
            ["mix", Folder["test"], "--noise", "white", "siren", "--snr", "-2.5", "clean", "--reverb", "0.3", "--filter"];

        ToolRun.Succeeding([.. mix, "-o", Folder["one"], "--threads", "1"]);
        ToolRun.Succeeding([.. mix, "-o", Folder["three"], "--threads", "3"]);

        Assert.Equal(File.ReadAllText(Folder["test/text"]), File.ReadAllText(Folder["one/text"]));
        Assert.Equal(Audio("one"), Audio("three"));
        Assert.Equal(Audio("test").Select(bytes => bytes.Length), Audio("one").Select(bytes => bytes.Length));
        Assert.Equal(
            ["reverb=0.3s channel", "reverb=0.3s noise=siren snr=-2.5 channel", "reverb=0.3s noise=white snr=-2.5 channel"],
            File.ReadLines(Folder["one/utt2condition"]).Select(line => line.Split(' ', 2)[1])
                .Distinct().Order(StringComparer.Ordinal));
    }

    [Fact]
    public void A_damaged_recording_is_listed_and_the_rest_are_mixed()
    {
        string damaged = Directory.GetFiles(Folder["test/wav"])[0];
        File.WriteAllText(damaged, "");

        ToolRun run = ToolRun.Of("mix", Folder["test"], "--noise", "white", "--snr", "10", "-o", Folder["mixed"]);

        Assert.Equal(1, run.ExitCode);
        Assert.Contains(damaged, run.Error);
        Assert.Equal(Audio("test").Length - 1, Audio("mixed").Length);
    }

    [Theory]
    [InlineData("train", "mixed", "first")]
    [InlineData("test", "mixed", "second")]
    [InlineData("test", "train-sets/noisy", "second")]
    public void The_names_of_the_sets_choose_the_half_of_the_noise(string speech, string output, string half)
    {
        string[] mix = ["mix", Folder[speech], "--noise", "white", "--snr", "10", "-o"];

        ToolRun run = ToolRun.Of([.. mix, Folder[output]]);
        ToolRun.Succeeding([.. mix, Folder["chosen"], "--half", half]);

        Assert.Contains($"the {half} half", run.Error);
        Assert.Equal(Audio("chosen"), Audio(output));
    }

    [Fact]
    public void Names_that_disagree_on_the_half_get_a_warning() => Assert.Contains(
        "warning: This has the second half of each noise, since 'test'",
        ToolRun.Of("mix", Folder["test"], "--noise", "white", "--snr", "10", "-o", Folder["train-noisy"]).Error);

    [Fact]
    public void A_recipe_takes_the_same_babble_events_and_folders_as_the_command()
    {
        Random random = new(1);
        string[] files = ["noises/fan", "noises/hum", "clips/dog/1", "clips/dog/2", "clips/door/1", "rooms/den", "rooms/hall"];
        Array.ForEach(files, file => WavFile.Write(Folder[$"{file}.wav"], new(random.Normals(900, 0.1), 8000)));
        _experiment.Rewrite("""
            [[mix]]
            name = "own"
            speech = "train"
            noise = ["noises", "babble:test", "events:clips"]
            reverb = "rooms"
            snr = 5
            """);

        ToolRun.Succeeding("corpus", _experiment.Recipe, "--sets", "own", "-o", Folder["sets"]);
        ToolRun.Succeeding(
            "mix", Folder["train"], "--noise", Folder["noises"], $"babble:{Folder["test"]}", $"events:{Folder["clips"]}",
            "--reverb", Folder["rooms"], "--snr", "5", "-o", Folder["mixed"]);

        HashSet<Treatment> Treatments(string set) =>
            [.. OriginList.Beside(Folder[set]).ById.Values.Select(each => each.Treatment)];
        Assert.Equal(Treatments("sets/own"), Treatments("mixed"));
        Assert.Equal(10, Treatments("mixed").Count);
        Assert.Equal(
            ["babble", "dog", "door", "fan", "hum"],
            Treatments("mixed").Select(each => each.Noise!.Name).Distinct().Order());
    }

    [Theory]
    [InlineData("mixed", "--noise white", "needs an SNR")]
    [InlineData("mixed", "--noise white --snr 1,5", "has a comma")]
    [InlineData("mixed", "--noise white --snr NaN", "between -100 and 100")]
    [InlineData("mixed", "--noise missing.wav --snr 5", "missing.wav")]
    [InlineData("mixed", "--seed 3", "nothing to add")]
    [InlineData("test", "--noise white --snr 5", "both read and written")]
    public void Bad_usage_changes_nothing(string output, string options, string advice)
    {
        byte[][] before = Audio("test");

        ToolRun run = ToolRun.Of(["mix", Folder["test"], "-o", Folder[output], .. options.Split(' ')]);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(advice, run.Error);
        Assert.Equal(before, Audio("test"));
        Assert.False(Directory.Exists(Folder["mixed"]));
    }

    public void Dispose() => _experiment.Dispose();

    private byte[][] Audio(string set) =>
        [.. CorpusReader.Read(Folder[set]).Select(each => File.ReadAllBytes(each.Source.Origin))];
}
