using AsrEngine.Experiments.Results;
using AsrEngine.Experiments.Sets;
using AsrEngine.Experiments.Statistics;
using MathNet.Numerics.Distributions;

namespace AsrEngine.Recognizer.Tests.Experiments.Statistics;

public class ResamplingTests
{
    private const int Trials = 1000, Utterances = 150, Sets = 10, WordsEach = 4;

    private static readonly float[] Words = [.. Enumerable.Repeat((float)Sets * WordsEach, Utterances)];

    [Fact]
    public void The_interval_covers_the_true_rate_95_times_in_100()
    {
        Random random = new(1);

        Interval[] intervals = new Resampling(seed: 1)
            .Ratios([.. Enumerable.Range(0, Trials).Select(_ => (Errors(random, Difficulty(random), 0.1), Words))]);

        Assert.InRange(intervals.Count(interval => interval.Low <= 10 && 10 <= interval.High), 925, 970);
    }

    [Theory]
    [InlineData(0.10, 25, 70)]
    [InlineData(0.07, 950, 1000)]
    public void The_test_is_fooled_5_times_in_100_and_finds_a_real_gain(double rate, int least, int most)
    {
        Random random = new(2);
        float[] Difference()
        {
            double[] difficulty = Difficulty(random);
            return [.. Errors(random, difficulty, 0.1).Zip(Errors(random, difficulty, rate), (theirs, ours) => theirs - ours)];
        }

        double[] p = new Resampling(seed: 1).PValues([.. Enumerable.Range(0, Trials).Select(_ => Difference())], 2000);

        Assert.InRange(p.Count(value => value < 0.05), least, most);
    }

    [Fact]
    public void The_p_value_is_that_of_all_the_permutations()
    {
        float[] differences = [3, -1, 2, 0, 1, -2, 4, 1, 1, -1];

        int asExtreme = Enumerable.Range(0, 1 << 10).Count(signs =>
            Math.Abs(differences.Select((value, i) => (signs >> i & 1) == 0 ? value : -value).Sum()) >= differences.Sum());

        Assert.Equal(asExtreme / 1024.0, new Resampling(seed: 1).PValues([differences])[0], 0.015);
    }

    [Fact]
    public void Holms_correction_steps_down_and_keeps_the_order() =>
        Assert.Equal([0.09, 0.04, 0.09, 0.9], Resampling.Holm([0.04, 0.01, 0.03, 0.9]).Select(p => Math.Round(p, 9)));

    [Fact]
    public void Forty_copies_of_a_set_are_no_surer_than_one()
    {
        SpeechSet[] sets = [.. Enumerable.Range(0, 40).Select(i => new SpeechSet($"copy{i}", () => new("", []), () => ""))];
        SystemResult System(string name, int every)
        {
            Outcome[] outcomes =
                [.. Enumerable.Range(0, 60).Select(i => new Outcome($"u{i}", ["a", "b"], ["a", i % every == 0 ? "x" : "b"]))];
            return new(name, "", sets.ToDictionary(set => set, _ => new Decoded(outcomes, 1, 1, [])));
        }

        SystemResult[] systems = [System("baseline", 3), System("better", 4)];
        Standing one = Standing.Of(systems, systems[0], new("one", sets[..1]), seed: 1)[1];
        Standing forty = Standing.Of(systems, systems[0], new("forty", sets), seed: 1)[1];

        Assert.Equal((12.5, 25), (forty.Counts.Wer, forty.Reduction));
        Assert.Equal((one.WerInterval, one.ReductionInterval, one.P), (forty.WerInterval, forty.ReductionInterval, forty.P));
    }

    [Theory]
    [InlineData(true, 920, 980)]
    [InlineData(false, 0, 800)]
    public void Where_speakers_differ_only_resampling_them_covers_the_true_rate(bool areNamed, int least, int most)
    {
        const int Speakers = ResamplingUnits.FewestSpeakers, Each = 40;
        Random random = new(3);
        SpeechSet set = new("test", () => new("", []), () => "");
        Pool pool = new("all", [set]);
        (float[], float[]) Trial()
        {
            double[] rates = [.. Enumerable.Range(0, Speakers).Select(_ => 0.6 * random.NextDouble())];
            Outcome Said(int i) => new($"u{i}", ["a"], [random.NextDouble() < rates[i / Each] ? "x" : "a"])
            {
                Speaker = areNamed ? $"s{i / Each}" : null,
            };
            Decoded decoded = new([.. Enumerable.Range(0, Speakers * Each).Select(Said)], 1, 1, []);
            SystemResult system = new("", "", new Dictionary<SpeechSet, Decoded> { [set] = decoded });
            ResamplingUnits units = new(system, pool);
            Assert.Equal(areNamed ? ("speakers", Speakers) : ("utterances", Speakers * Each), (units.Kind, units.Count));
            return (units.Sums(system, counts => counts.Errors), units.Sums(system, counts => counts.Words));
        }

        Interval[] intervals = new Resampling(seed: 1).Ratios([.. Enumerable.Range(0, Trials).Select(_ => Trial())]);

        Assert.InRange(intervals.Count(interval => interval.Low <= 30 && 30 <= interval.High), least, most);
    }

    [Fact]
    public void Every_pair_is_tested_and_corrected_for_the_number_of_pairs()
    {
        SpeechSet set = new("test", () => new("", []), () => "");
        SystemResult System(int wrong) => new($"{wrong}", "", new Dictionary<SpeechSet, Decoded>
        {
            [set] = new([.. Enumerable.Range(0, 50).Select(i => new Outcome($"u{i}", ["a"], [i < wrong ? "x" : "a"]))], 1, 1, []),
        });

        Pairing[] pairs = Pairing.Of([System(0), System(5), System(7)], new("all", [set]), seed: 1);

        // With n utterances on which only one system errs, p is that of n like signs: 2 / 2^n.
        Assert.Equal([-10, -14, -4], pairs.Select(pair => pair.Difference));
        Assert.All(pairs.Zip([2.0 / 32, 2.0 / 128, 2.0 / 4]), each => Assert.Equal(each.Second, each.First.P, each.Second / 5));
        Assert.Equal([2 * pairs[0].P, 3 * pairs[1].P, pairs[2].P], pairs.Select(pair => pair.HolmP));
    }

    /// <summary>Some utterances are hard in every set and for every system. The factors average 1.</summary>
    private static double[] Difficulty(Random random) =>
        [.. Enumerable.Range(0, Utterances).Select(_ => 2 * random.NextDouble())];

    private static float[] Errors(Random random, double[] difficulty, double rate) =>
        [.. difficulty.Select(factor => (float)Binomial.Sample(random, rate * factor, Sets * WordsEach))];
}
