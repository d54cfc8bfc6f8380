using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Benchmark;
using AsrEngine.Experiments.Benchmark.Demo;
using AsrEngine.Experiments.Sets;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Recognizer.Tests.Experiments.Benchmark;

public class BenchmarkCorpusTests
{
    [Fact]
    public void The_digit_sets_follow_the_protocol()
    {
        SetCollection digits = Open("digits");
        SpeechSet test = digits.Find("test-clean")!;

        string[] patterns = ["test-A-*", "test-B-*", "test-C-*", "test-*"];
        Assert.Equal([20, 20, 10, 52], patterns.Select(pattern => digits.Matching([pattern]).Length));
        Assert.Equal((600, 300), (Words(test), Words(digits.Find("dev-clean")!)));
        var takes = test.Corpus.SelectMany(each => each.Words!.Select(word => (each.Speaker, word)));
        Assert.All(takes.CountBy(pair => pair), count => Assert.Equal(10, count.Value));
        Assert.Equal([1, 2, 3, 4, 5, 6, 7], test.Corpus.Select(each => each.Words!.Count).Distinct().Order());
        foreach (var (utterance, joins) in test.Corpus.Zip(test.Joins!().GroupBy(join => join.Id)))
        {
            float[] samples = ((AudioSource)utterance.Source).Open().ReadToEnd().Samples.ToArray();
            Assert.Equal(0.3, joins.First().Start, 1e-9);
            Assert.Equal(0.3, samples.Length / 8000.0 - joins.Last().Start - joins.Last().Duration, 1e-9);
            Assert.All(joins.Zip(joins.Skip(1)), pair =>
                Assert.InRange(pair.Second.Start - pair.First.Start - pair.First.Duration, -1e-9, 0.1501));
            Assert.Equal(-75, 20 * Math.Log10(Levels.Rms(samples.AsSpan(0, 2400))), 0.6);
            Assert.Equal(-30, 20 * Math.Log10(Levels.OfSpeech(samples, 8000)), 1.5);
        }
    }

    [Fact]
    public void AN4_keeps_its_official_lists_and_holds_out_whole_speakers()
    {
        SetCollection an4 = Open("an4");
        Corpus Named(string name) => an4.Find(name)!.Corpus;

        Assert.Equal((948, 130, 773), (Named("train-clean").Count, Named("test-clean").Count, Words(an4.Find("test-clean")!)));
        Assert.Equal(Named("train-clean").Select(each => each.Id), Named("train-multi").Select(each => each.Id));
        Assert.Equal(948, Named("train-nodev-multi").Count + Named("dev-clean").Count);
        Assert.Empty(Speakers(an4, "train-nodev-clean").Intersect(Speakers(an4, "dev-clean")));
    }

    [Fact]
    public void The_demo_is_small_and_tests_on_voices_that_it_does_not_train_on()
    {
        SetCollection demo = DemoCorpus.Open(seed: 1);

        Assert.InRange(new FileInfo(typeof(DemoCorpus).Assembly.Location).Length, 0, 2_000_000);
        Assert.Empty(Speakers(demo, "train-clean").Intersect(Speakers(demo, "test-clean")));
    }

    private static IEnumerable<string?> Speakers(SetCollection sets, string name) =>
        sets.Find(name)!.Corpus.Select(each => each.Speaker);

    private static int Words(SpeechSet set) => set.Corpus.Sum(each => each.Words!.Count);

    internal static SetCollection Open(string name) =>
        BenchmarkCorpus.Open(name, new([Outside.Corpora()], cache: "", NullLogger.Instance), seed: 1);
}
