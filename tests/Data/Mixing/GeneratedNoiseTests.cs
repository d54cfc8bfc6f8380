using AsrEngine.Data.Mixing;

namespace AsrEngine.Data.Tests.Mixing;

public class GeneratedNoiseTests
{
    private const int Rate = 8000;

    [Theory]
    [InlineData("white", 3)]
    [InlineData("pink", 0)]
    [InlineData("brown", -3)]
    public void The_colour_sets_the_power_of_each_octave(string name, double decibelsPerOctave)
    {
        float[] noise = Make(name)[..32768];

        double slope = Spectra.Decibels(Spectra.BandPower(noise, Rate, 800, 1600) / Spectra.BandPower(noise, Rate, 200, 400)) / 2;

        Assert.Equal(decibelsPerOctave, slope, 0.4);
    }

    [Fact]
    public void Band_limited_noise_stays_in_its_band()
    {
        float[] noise = Make("band:900-1600")[..16384];

        Assert.InRange(Spectra.BandPower(noise, Rate, 800, 1750) / Spectra.BandPower(noise, Rate, 0, 4000), 0.999, 1);
    }

    [Fact]
    public void The_siren_moves_from_the_lowest_band_to_the_highest()
    {
        float[] siren = Make("siren");

        Assert.Equal(0.5, Spectra.BandPower(siren.AsSpan(0, 512), Rate, 400, 700), 0.02);
        Assert.Equal(0.5, Spectra.BandPower(siren.AsSpan(Rate - 256, 512), Rate, 2850, 3150), 0.02);
    }

    [Theory]
    [InlineData("pink", 0, 3)]
    [InlineData("swell", 10, 30)]
    [InlineData("bursts", 8, 30)]
    public void Only_the_changing_noises_change_in_level(string name, double leastDecibels, double mostDecibels)
    {
        double[] levels = [.. Make(name).Chunk(Rate / 5).Select(block => Levels.OfNoise(block, Rate))];

        Assert.InRange(2 * Spectra.Decibels(levels.Max() / levels.Min()), leastDecibels, mostDecibels);
    }

    [Theory]
    [InlineData("band:900", "band:300-900")]
    [InlineData("band:900-300", "the lower first")]
    [InlineData("band:50-200", "where the SNR is measured")]
    [InlineData("pnik", "pink")]
    public void A_bad_name_is_refused_with_the_fix(string name, string advice) =>
        Assert.Contains(advice, Assert.ThrowsAny<AsrException>(() => Noise.Parse(name)).Message);

    private static float[] Make(string name) => GeneratedNoise.Find(name)!(Rate);
}
