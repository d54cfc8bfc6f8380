using AsrEngine.Compensation.FrontEnd.Normalization;
using AsrEngine.Compensation.Tests.ModelSpace;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Pipeline;
using MathNet.Numerics.Statistics;

namespace AsrEngine.Compensation.Tests.FrontEnd.Normalization;

public sealed class NormalizerTests
{
    private static readonly NormalizationKind Mean = new(FrontEndPoint.Statics, Scales: false),
        MeanAndVariance = Mean with { Scales = true };

    [Fact]
    public void Cms_removes_an_offset_and_leaves_the_deltas()
    {
        FrameMatrix statics = new Random(1).Frames(41, 13),
            shifted = new(13, [.. statics.Values.ToArray().Select((x, i) => x + i % 13)]);
        FeatureExtractor plain = new(new()), cms = new(new(), [new PooledNormalizer(Mean)]);

        FrameMatrix result = cms.Extract(FeatureCorpus.Utterance("u", shifted)).Vectors;

        AssertClose(cms.Extract(FeatureCorpus.Utterance("u", statics)).Vectors, result);
        AssertClose(plain.Extract(FeatureCorpus.Utterance("u", statics)).Vectors.Columns(13, 26), result.Columns(13, 26));
    }

    [Theory]
    [InlineData(2, 1)]
    [InlineData(37, 13)]
    [InlineData(500, 39)]
    public void Cmvn_gives_a_mean_of_0_and_a_variance_of_1(int count, int width)
    {
        FrameMatrix result =
            StagePipeline.Run([new PooledNormalizer(MeanAndVariance)], new Random(2).Frames(count, width, deviation: 9));

        Assert.All(Enumerable.Range(0, width).Select(i => result.Columns(i, 1).Values.ToArray()), column =>
        {
            Assert.Equal(0, column.Mean(), 1e-5);
            Assert.Equal(1, column.PopulationVariance(), 1e-4);
        });
    }

    [Fact]
    public void A_speaker_is_normalised_as_one_long_utterance()
    {
        Random random = new(3);
        FrameMatrix[] parts = [random.Frames(30, 13, 5), new(13), random.Frames(70, 13)];
        FeatureExtractor extractor = new(new() { DeltaOrder = 0 }, [new PooledNormalizer(MeanAndVariance, poolsSpeaker: true)]);

        var pooled = extractor.Extract([.. parts.Select((part, i) => FeatureCorpus.Utterance($"u{i}", part))]);

        AssertClose(
            StagePipeline.Run([new PooledNormalizer(MeanAndVariance)], Join(parts)), Join(pooled.Select(each => each.Vectors)));
    }

    [Fact]
    public void The_running_mean_is_a_plain_average_and_then_an_exponential_one()
    {
        FrameMatrix frames = new Random(4).Frames(400, 1);

        FrameMatrix result = StagePipeline.Run([new RunningNormalizer(Mean, new([5], [1], 1), memory: 2, 0.01)], frames);

        double mean = 0;
        for (int t = 0; t < frames.Count; t++)
        {
            mean = t < 100
                ? (100 * 5 + frames.Rows(0, t + 1).ToArray().Sum()) / (101.0 + t)
                : 0.995 * mean + 0.005 * frames[t][0];
            Assert.Equal(frames[t][0] - mean, result[t][0], 1e-4);
        }
    }

    [Fact]
    public void A_session_carries_its_moments_on_and_a_file_starts_afresh()
    {
        Random random = new(5);
        FrameMatrix first = random.Frames(90, 2, 4), second = random.Frames(60, 2);
        FrontEndStage shared = new RunningNormalizer(MeanAndVariance, new([1, 2], [3, 4], 1), 10, 0.01),
            session = shared.ForSession();
        FrameMatrix alone = StagePipeline.Run([shared], second);

        FrameMatrix carried = Join([StagePipeline.Run([session], first), StagePipeline.Run([session], second)]);

        Assert.Equal(StagePipeline.Run([shared], Join([first, second])).Values, carried.Values);
        Assert.Equal(alone.Values, StagePipeline.Run([shared], second).Values);
    }

    [Theory]
    [InlineData("cms")]
    [InlineData("cmvn")]
    public void A_model_trained_on_whole_utterances_can_run_without_waiting(string method)
    {
        List<Utterance> speech = new ToySpeech(6).Corpus(20);
        ToySystem system = ToySystem.Train(speech, method);

        Assert.Equal(FrontEndStage.WholeUtterance, system.Attach(null).Extractor.Stages.Single().LookAhead);
        Assert.Equal(0, system.Attach($"{method}:scope=running").Extractor.Stages.Single().LookAhead);
        Assert.InRange(system.Errors($"{method}:scope=running", speech), 0, speech.Count / 4);
    }

    private static FrameMatrix Join(IEnumerable<FrameMatrix> parts) =>
        new(parts.First().Width, [.. parts.SelectMany(part => part.Values.ToArray())]);

    private static void AssertClose(FrameMatrix expected, FrameMatrix actual) =>
        Assert.Equal(expected.Values.ToArray(), actual.Values.ToArray(), (a, b) => Math.Abs(a - b) < 1e-4);
}
