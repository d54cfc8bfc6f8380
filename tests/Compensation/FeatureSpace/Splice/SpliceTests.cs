using AsrEngine.Compensation.FeatureSpace.Splice;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.Tests.FeatureSpace.Splice;

public sealed class SpliceTests : IDisposable
{
    private static readonly NoiseNormalizer Noise = new(new() { Cepstra = 3, DeltaOrder = 0 });

    private readonly FeatureCorpus _corpus = new();
    private readonly Random _random = new(1);

    public void Dispose() => _corpus.Dispose();

    [Fact]
    public void A_constant_bias_is_every_Gaussians_correction()
    {
        FrameMatrix x = _random.Frames(1000, 3);

        SpliceEnvironment fitted = Train([(x, x.Like((t, i) => x[t][i] + i + 1))], environments: 1, components: 4)[0];

        FrameMatrix corrections = new(3, fitted.Corrections);
        Assert.Equal(4, corrections.Count);
        ToyStereo.AssertClose(corrections.Like((_, i) => -i - 1), corrections, 1e-5);
    }

    [Fact]
    public void The_error_averages_to_zero_on_the_training_set()
    {
        FrameMatrix x = _random.Frames(2000, 3, deviation: 2), y = x.Like((t, i) => Math.Log(1 + Math.Exp(x[t][i])));

        FrameMatrix mapped = new SpliceStage(Train([(x, y)], environments: 1, components: 8), null, 0.95).Map(y);

        Assert.All(Enumerable.Range(0, 3), i =>
            Assert.Equal(0, Enumerable.Range(0, x.Count).Average(t => mapped[t][i] - x[t][i]), 1e-4));
        Assert.True(ToyStereo.SquaredError(x, mapped) < 0.5 * ToyStereo.SquaredError(x, y));
    }

    [Fact]
    public void With_the_noise_mean_normalised_a_shift_of_the_input_shifts_the_output()
    {
        FrameMatrix y = _random.Frames(1000, 3, deviation: 2), x = y.Like((t, i) => Math.Abs(y[t][i]));
        SpliceEnvironment[] fitted = new SpliceTrainer(_corpus.Stereo([(x, y)]), Noise).Train(1, 8);
        SpliceStage stage = new(fitted, Noise, 0.95);

        FrameMatrix mapped = stage.Map(y), shifted = stage.Map(y.Like((t, i) => y[t][i] + 3 - i));

        ToyStereo.AssertClose(mapped.Like((t, i) => mapped[t][i] + 3 - i), shifted, 1e-3);
    }

    [Fact]
    public void The_environment_is_found_from_the_frames_and_followed_when_it_changes()
    {
        // The two noises give the same frames now and then, but need opposite corrections.
        (FrameMatrix Clean, FrameMatrix Noisy) Pair(int frames, Func<int, int> side)
        {
            double[] Mean(int t) => [t % 150 is > 50 and < 100 ? 10 : 0, side(t), 0];
            FrameMatrix y = new FrameMatrix(3, frames).Like((t, i) => Mean(t)[i] + _random.Normal());
            return (y.Like((t, i) => y[t][i] + 5 * side(t)), y);
        }

        var pairs = Enumerable.Range(0, 20).Select(n => Pair(150, _ => n % 2 == 0 ? 1 : -1)).ToArray();
        SpliceStage stage = new(Train(pairs, environments: 2, components: 2), null, 0.95);
        var (x, y) = Pair(400, t => t < 200 ? 1 : -1);

        FrameMatrix mapped = stage.Map(y);

        Assert.All(Enumerable.Range(0, 400).Where(t => t % 200 >= 40), t => Assert.Equal(x[t][0], mapped[t][0], 1e-3));
    }

    [Fact]
    public void Normalising_leaves_speech_at_its_height_above_the_noise_even_when_speech_comes_first()
    {
        FrameMatrix y = new FrameMatrix(3, 180).Like((t, i) => i == 0 && t is < 30 or >= 160 ? 25 : 5);

        FrameMatrix normalized = Noise.Map(y);

        Assert.Equal(0, normalized[150][0], 1.0);
        Assert.Equal(20, normalized[179][0], 1.0);
        Assert.Equal(0, normalized[179][1], 0.01);
    }

    private SpliceEnvironment[] Train((FrameMatrix, FrameMatrix)[] pairs, int environments, int components) =>
        new SpliceTrainer(_corpus.Stereo(pairs), null).Train(environments, components);
}
