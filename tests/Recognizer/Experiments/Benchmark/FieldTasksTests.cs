using AsrEngine.Experiments.Benchmark;
using AsrEngine.Experiments.Planning;
using AsrEngine.Experiments.Recipes;
using AsrEngine.Experiments.Sets;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Recognizer.Tests.Experiments.Benchmark;

public sealed class FieldTasksTests : IDisposable
{
    private static readonly string[] Conditions = ["ambient", "babble", "events", "room", "room-ambient"];

    private readonly TempFolder _folder = new();

    public FieldTasksTests() => TinyCorpora.Write(_folder);

    [Fact]
    public void Commands_trains_on_no_test_speaker_and_holds_out_a_tenth_for_development()
    {
        SetCollection sets = Open("commands");

        string[] names = ["train-clean", "train-multi", "train-nodev-multi", "dev-babble", "test-babble"];
        Assert.Equal([20, 20, 18, 2, 3], names.Select(name => Speakers(sets, name).Length));
        Assert.Empty(Speakers(sets, "train-clean").Intersect(Speakers(sets, "test-clean")));
        Assert.Empty(Speakers(sets, "train-nodev-clean").Intersect(Speakers(sets, "dev-clean")));
        Assert.Equal(CorpusSource.CommandsTest.Parts, sets.Grammar!.Load().Words.Order());
    }

    [Fact]
    public void Read_splits_the_speakers_by_number_and_tests_every_tenth_utterance()
    {
        SetCollection sets = Open("read");

        Assert.Equal(["100", "101", "102", "95", "96", "97", "98", "99"], Speakers(sets, "dev-clean"));
        Assert.Equal((13, true), (Speakers(sets, "train-clean").Length, Speakers(sets, "train-clean").Contains("103")));
        Assert.Equal(["1002-1-0000", "1002-1-0010", "1002-1-0020"], sets.Find("test-room")!.Corpus.Select(each => each.Id));
        Assert.Equal(["go", "left"], sets.Find("test-clean")!.Corpus[0].Words!);
    }

    [Fact]
    public void The_test_shares_no_noise_or_room_with_training_or_development()
    {
        SetCollection sets = Open("commands");
        Treatment[] tested = Treatments(sets, "test-*"), others = Treatments(sets, "train-multi", "dev-*");

        Assert.All(Conditions, name => Assert.Equal(2, sets.Matching([$"dev-{name}", $"test-{name}"]).Length));
        Assert.DoesNotContain(tested, own => others.Any(other => own.Noise is { } noise && other.Noise?.Overlaps(noise) == true));
        Assert.Equal(
            Treatments(sets, "train-multi").Select(each => each.Noise).OfType<NoiseUse>().ToHashSet(),
            [.. sets.ForTraining.Noises.Select(NoiseUse.Of)]);
        Assert.Equal(["Ranch House Hall"], tested.Select(each => each.Room).OfType<string>().Distinct());
        Assert.Equal(["Villa 10 Hall"], Treatments(sets, "dev-*").Select(each => each.Room).OfType<string>().Distinct());
        Assert.Equal([8, 8, 8], Treatments(sets, "test-babble").CountBy(each => each.Snr).Select(count => count.Value));
    }

    [Theory]
    [InlineData(false, false, 1)]
    [InlineData(true, false, 3)]
    [InlineData(false, true, 1)]
    [InlineData(true, true, 1)]
    public void Multi_style_training_has_its_sixths(bool inNoise, bool inRoom, int sixths)
    {
        Treatment[] all = Treatments(Open("commands"), "train-multi");

        Assert.Equal(sixths / 6.0, all.Count(each => (each.Noise != null, each.Room != null) == (inNoise, inRoom)) / 160.0, 0.03);
    }

    [Theory]
    [InlineData("test-*", "train-clean")]
    [InlineData("dev-*", "train-nodev-clean")]
    public void A_run_on_the_development_sets_trains_without_their_speakers(string sets, string trained)
    {
        Plan plan = new(Recipe.BuiltIn("commands"), new() { Corpora = _folder.Root, Sets = [sets], Systems = ["none"] }, default);

        Assert.Equal(trained, Assert.Single(plan.Models).Speech.Name);
        Assert.Empty(Independence.Check(plan));
        Assert.Equal(Conditions, plan.Pools[^1].Sets.Select(set => set.Label.Group));
    }

    [Fact]
    public void The_written_sets_keep_the_grammar_and_what_was_done_to_each_utterance()
    {
        string[] patterns = ["test-babble", "test-events", "test-room*"];

        ToolRun.Succeeding(
            ["corpus", "commands", "--corpora", _folder.Root, "-o", _folder["sets"], "--sets", "training-*", .. patterns]);

        SetCollection made = Open("commands"), written = SetCollection.InFolder(_folder["sets"], threads: 1);
        Assert.Equal(Treatments(made, patterns), Treatments(written, patterns));
        Assert.Equal(made.Find("test-clean")!.Origins, written.Find("test-room")!.Origins);
        Assert.Equal(made.Grammar!.Load().Words, written.Grammar!.Load().Words);
        Assert.Equal(made.ForTraining.Noises.Count, written.ForTraining.Noises.Count);
        Assert.Equal(made.ForTraining.Rooms.Count, written.ForTraining.Rooms.Count);
    }

    public void Dispose() => _folder.Dispose();

    private static string?[] Speakers(SetCollection sets, string name) =>
        [.. sets.Find(name)!.Corpus.Select(each => each.Speaker).Distinct()];

    private static Treatment[] Treatments(SetCollection sets, params string[] patterns) =>
        [.. sets.Matching(patterns).SelectMany(set => set.Corpus.Select(each => set.TreatmentOf(each.Id)))];

    private SetCollection Open(string name) =>
        BenchmarkCorpus.Open(name, new([_folder.Root], cache: "", NullLogger.Instance), seed: 1);
}
