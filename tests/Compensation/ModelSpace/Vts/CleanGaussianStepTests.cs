using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.Noise;
using AsrEngine.Compensation.Tests.Noise;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.Tests.ModelSpace.Vts;

public class CleanGaussianStepTests
{
    private readonly NoisyWorld _world = new(phase: 1, gaussians: 5);

    [Fact]
    public void With_no_noise_the_steps_end_at_the_sample_means_and_variances()
    {
        NoiseModel none = new(
            [.. _world.Geometry.UnitGain.Select(unit => -100 * unit)], _world.Noise.Variance, new float[NoisyWorld.Statics]);
        StatisticsBlock sample = _world.Hear(none, frames: 40)[0];
        MixtureSet model = Perturbed();

        for (int round = 0; round < 8; round++)
        {
            model = Step(model, [(sample, none)]);
        }

        for (int i = 0; i < model.Means.Length; i++)
        {
            var (g, d) = Math.DivRem(i, model.Dimension);
            Assert.Equal(sample.Frames.Mean[d][g], model.Means[i], 1e-2f);
            Assert.Equal(sample.Frames.Variance[d][g], model.Variances[i], 1e-2f);
        }
    }

    [Fact]
    public void Steps_raise_the_likelihood_of_speech_in_several_noises_and_steps_away_lower_it()
    {
        NoiseModel[] noises = [.. Enumerable.Range(0, 6).Select(_ => _world.Noise with { Mean = _world.Spectrum(2) })];
        (StatisticsBlock Block, NoiseModel Noise)[] heard =
            [.. noises.Select(noise => (_world.Hear(noise, frames: 50)[0], noise))];
        double Fit(MixtureSet model) =>
            heard.Sum(each => new NoiseDifferentiator(_world.Geometry).Objective([Under(model, each.Block)], each.Noise));
        MixtureSet start = Perturbed(), once = Step(start, heard), twice = Step(once, heard);

        Assert.True(Fit(start) < Fit(once) && Fit(once) < Fit(twice));
        Assert.InRange((Fit(Step(Step(twice, heard), heard)) - Fit(start)) / (Fit(_world.Clean) - Fit(start)), 0.9, 1.2);
        Assert.True(Fit(Step(start, heard, sign: -1)) < Fit(start));
    }

    private static StatisticsBlock Under(MixtureSet model, StatisticsBlock block) => block with { Clean = model };

    private MixtureSet Perturbed() => _world.Clean.With(
        [.. _world.Clean.Means.ToArray().Select(mean => mean + (float)_world.Random.Normal())],
        [.. _world.Clean.Variances.ToArray().Select(variance => 2 * variance)]);

    private MixtureSet Step(MixtureSet model, (StatisticsBlock Block, NoiseModel Noise)[] heard, float sign = 1)
    {
        CleanGaussianStep step = new(model, _world.Geometry);
        Statistics statistics = new();
        Array.ForEach(heard, each => step.Accumulate([Under(model, each.Block)], each.Noise, statistics, sign));
        var (means, variances) = step.Take(statistics, tau: 1);
        return model.With(means, variances);
    }
}
