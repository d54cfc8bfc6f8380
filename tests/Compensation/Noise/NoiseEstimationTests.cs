using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;
using static AsrEngine.Compensation.Tests.Noise.NoisyWorld;

namespace AsrEngine.Compensation.Tests.Noise;

public class NoiseEstimationTests
{
    private readonly NoisyWorld _world = new(phase: 1, spread: 0.4f);

    private ChannelPrior Flat =>
        new(ChannelPrior.Precisions(_world.Geometry, (30, 30)), ChannelPrior.Precisions(_world.Geometry, (30, 30)));

    [Fact]
    public void The_variance_gradient_equals_finite_differences_of_the_objective()
    {
        StatisticsBlock[] seen = _world.Hear(_world.Noise, frames: 3);
        NoiseModel noise = _world.Noise with { Variance = [.. _world.Noise.Variance.Select(variance => 2 * variance)] };
        NoiseDifferentiator meter = new(_world.Geometry);

        NoiseDerivatives slopes = meter.Slopes(seen, noise);

        for (int i = 0; i < Dimension; i++)
        {
            double At(float step) =>
                meter.Objective(seen, noise with { Variance = [.. noise.Variance.Select((v, d) => d == i ? v + step : v)] });
            Assert.Equal((At(0.02f) - At(-0.02f)) / 0.04, slopes.Variances[i / Statics].Vector[i % Statics], 0.1);
        }
    }

    [Fact]
    public void A_perturbed_start_recovers_the_noise_and_the_channel()
    {
        NoiseModel truth = _world.Noise;
        NoiseModel start = new(
            [.. truth.Mean.Zip(_world.Spectrum(0.4), (mean, error) => mean + error)],
            [.. truth.Variance.Select(variance => 2 * variance)],
            new float[Statics]);

        NoiseModel found = new NoiseReestimator(_world.Geometry, Flat)
            .Improve(new([start], start.Channel), [_world.Hear(truth, frames: 200)], steps: 4).Utterances[0];

        Assert.InRange(_world.SpectralDistance(found.Mean, truth.Mean), 0, 0.02);
        Assert.InRange(_world.SpectralDistance(found.Channel, truth.Channel), 0, 0.02);
        Assert.All(found.Variance.Zip(truth.Variance), pair => Assert.InRange(pair.First / pair.Second, 0.88, 1.12));
    }

    [Fact]
    public void With_negligible_noise_one_step_is_signal_bias_removal()
    {
        NoiseModel truth = _world.Noise with { Mean = [.. _world.Geometry.UnitGain.Select(unit => -100 * unit)] };
        StatisticsBlock[] seen = _world.Hear(truth, frames: 2);
        NoiseModel start = truth with { Channel = new float[Statics] };

        float[] found = new NoiseReestimator(_world.Geometry, Flat)
            .Improve(new([start], start.Channel), [seen], 1).Utterances[0].Channel;

        for (int i = 0; i < Statics; i++)
        {
            var lanes = seen.SelectMany(block => block.Gaussians.Select((g, lane) =>
                (Error: block.Frames.Mean[i][lane] - _world.Clean.Mean(g)[i], Precision: 1 / _world.Clean.Variance(g)[i])));
            double bias = lanes.Sum(lane => lane.Error * lane.Precision) / lanes.Sum(lane => lane.Precision);
            Assert.Equal(bias, found[i], 0.005 * (1 + Math.Abs(bias)));
        }
    }

    [Fact]
    public void An_utterance_drowned_in_noise_borrows_its_speakers_channel()
    {
        NoiseModel audible = _world.Noise;
        NoiseModel drowned = audible with { Mean = [.. _world.Geometry.UnitGain.Select(unit => 60 * unit)] };
        float[] none = new float[Statics];
        SpeakerConditions start = new([audible with { Channel = none }, drowned with { Channel = none }], none);

        SpeakerConditions found = new NoiseReestimator(_world.Geometry, ChannelPrior.Usual(_world.Geometry))
            .Improve(start, [_world.Hear(audible, frames: 50), _world.Hear(drowned, frames: 5)], steps: 4);

        Assert.True(
            _world.SpectralDistance(found.Utterances[1].Channel, audible.Channel)
            < _world.SpectralDistance(none, audible.Channel) / 4);
    }

    [Theory]
    [InlineData(30, 30)]
    [InlineData(0, 30)]
    [InlineData(0, 0)]
    public void The_first_estimate_finds_the_noise_with_or_without_silence_at_the_ends(int leading, int trailing)
    {
        float[] Frames(int count, float level) => [.. _world.Random.Normals(count * 4, 0.2).Select(value => value + level)];
        FrameMatrix frames = new(
            4, [.. Frames(leading, 3), .. Frames(60, 9), .. Frames(20, 3), .. Frames(60, 9), .. Frames(trailing, 3)]);

        NoiseModel noise = QuietFrames.OfMel(4).Estimate(frames);

        Assert.All(noise.Mean, mean => Assert.Equal(3, mean, 0.2));
        Assert.All(noise.Variance, variance => Assert.InRange(variance, 0.01, 0.1));
    }
}
