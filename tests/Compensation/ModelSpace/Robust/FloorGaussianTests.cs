using AsrEngine.Compensation.ModelSpace.Robust;
using AsrEngine.Compensation.Tests.Noise;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using static AsrEngine.Compensation.Tests.Noise.NoisyWorld;

namespace AsrEngine.Compensation.Tests.ModelSpace.Robust;

public class FloorGaussianTests
{
    [Theory]
    [InlineData(8)]
    [InlineData(-3)]
    public void Silence_can_become_a_noise_that_is_quieter_than_it_was_in_training(float level)
    {
        NoisyWorld world = new(gaussians: 1, spectrum: Data.Features.SpectrumKind.Magnitude);
        float[] At(float nepers) => [.. world.Geometry.UnitGain.Select(unit => unit * nepers)];
        MixtureSet silence = world.Clean.With([.. At(level), .. new float[Dimension - Statics]], [.. world.Clean.Variances]);
        Unit unit = new("sil", HmmTopology.LeftToRight(1), [new TyingLeaf(0)]) { IsFiller = true };
        NoiseModel quieter = new(At(level - 1), world.Noise.Variance, new float[Statics]);

        MixtureSet hushed = FloorGaussian.AddTo(new(UnitKind.Word, [unit], 0, silence), world.Geometry).Mixtures;

        MixtureSet heard = world.Compensate(quieter, hushed);
        Assert.Equal(1, hushed.Weights.ToArray().Sum(), 1e-5);
        Assert.InRange(world.SpectralDistance(heard.Mean(0), quieter.Mean), 1, 1.2);
        Assert.InRange(world.SpectralDistance(heard.Mean(1), quieter.Mean), 0, 0.02);
    }
}
