using AsrEngine.Compensation.ModelSpace.Bias;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Compensation.Tests.ModelSpace.Bias;

public sealed class SbrTests
{
    [Fact]
    public void No_step_lowers_the_likelihood()
    {
        Random random = new(1);
        MixtureSet gmm = random.Mixtures(4, [8], spread: 2);
        (FrameMatrix, MixtureSet)[] speech = [(random.Sample(gmm, 0, 500), gmm)];

        var (bias, first) = BiasRemover.Step(speech, [2, -2]);
        for (double before = first, steps = 0; steps < 10; steps++)
        {
            (bias, double after) = BiasRemover.Step(speech, bias);
            Assert.True(after > before - 0.01 && after > first);
            before = after;
        }

        Assert.All(bias, value => Assert.Equal(0, value, 0.15));
    }

    [Fact]
    public void Against_one_gaussian_at_zero_it_is_mean_subtraction()
    {
        FrameMatrix frames = new(2, [1, 10, 2, 20, 6, 60]);

        float[] bias = BiasRemover.Step([(frames, new(2, [1], [1], [0, 0], [0.5f, 4]))], [0, 0]).Bias;

        Assert.Equal([3, 30], bias);
    }

    [Theory]
    [InlineData("sbr:scope=speaker", 0.15)]
    [InlineData("sbr:scope=speaker,iterations=1,passes=2", 0.15)]
    [InlineData("sbr:scope=utterance", 0.6)]
    public void A_strong_channel_is_taken_from_the_statics_alone(string chain, double tolerance)
    {
        ToySpeech speech = new(2);
        List<Utterance> clean = speech.Corpus(20);

        FrameMatrix restored =
            new ToySystem(speech.Model).Compensate(chain, ToySystem.Shift(clean, [9, -7, 5]))[3].Features.Vectors;

        float[] original = ToySystem.FramesOf(clean[3])[0].ToArray();
        Assert.All(original, (value, i) => Assert.Equal(value, restored[0][i], i < ToySystem.Statics ? tolerance : 0));
    }
}
