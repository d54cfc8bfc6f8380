using AsrEngine.Data.Audio;
using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;
using AsrEngine.Training.Augmentation;

namespace AsrEngine.Training.Tests.Augmentation;

/// <summary>What is done to mel powers must come out as if it had been done to the samples.</summary>
public class MelSpaceTests
{
    private const int Rate = 16000;

    private static readonly FeatureExtractor FrontEnd = new(new() { Rate = Rate });
    private static readonly MelSpace Space = new(FrontEnd);

    private readonly SeededRandom _random = new(1);

    [Fact]
    public void Powers_give_the_log_mel_energies_back_and_have_the_level_of_the_samples()
    {
        float[] samples = Butterworth.BandPass(4, 600, 2000, Rate).Apply(_random.WhiteNoise(2 * Rate, 0.02));
        MelPowers powers = Space.Powers(samples);

        Assert.Equal(1, Math.Sqrt(Space.Level(powers)) / Levels.OfNoise(samples, Rate), 0.05);
        Assert.Equal(
            FrontEnd.Extract(new Waveform(samples, Rate)).Mel!.Values.ToArray(),
            Space.LogMel(powers).Values.ToArray(),
            (x, y) => Math.Abs(x - y) < 1e-4);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(20)]
    public void A_mixture_departs_from_the_sum_of_the_powers_as_far_as_that_of_the_samples_does(int band)
    {
        float[] first = _random.WhiteNoise(8 * Rate, 0.02), second = _random.WhiteNoise(8 * Rate, 0.02);
        MelPowers sum = Space.Powers(first), mixed = Space.Powers(first);
        sum.Add(Space.Powers(second), 0.25);

        Space.Mix(mixed, Space.Powers(second), 0.25, _random);

        Levels.Add(first, second, 0.5);
        Assert.Equal(1, Departure(mixed) / Departure(Space.Powers(first)), 0.25);

        double Departure(MelPowers powers) =>
            Math.Sqrt(powers[band].ToArray().Zip(sum[band].ToArray(), (x, y) => Math.Pow(x / y - 1, 2)).Average());
    }

    [Fact]
    public void A_room_lets_a_sound_die_away_at_its_own_rate()
    {
        float[] burst = [.. _random.WhiteNoise(Rate / 2, 0.1), .. new float[Rate]];

        MelPowers wet = new Reverberator(Space, Room.Parse("0.6")).Apply(Space.Powers(burst), size: 1, _random);

        // 60 dB in 0.6 s is a decibel a frame.
        double DecibelsAt(int first) => 10 * Math.Log10(Space.Level(wet.Pick([.. Enumerable.Range(first, 5)])));
        Assert.Equal(20, DecibelsAt(55) - DecibelsAt(75), 2.0);
    }

    [Fact]
    public void A_warp_moves_a_peak_to_the_band_of_the_higher_sound()
    {
        MelPowers Around(double hertz) =>
            Space.Powers(Butterworth.BandPass(2, hertz / 1.1, hertz * 1.1, Rate).Apply(_random.WhiteNoise(Rate, 0.1)));
        static int Peak(MelPowers powers) => Enumerable.Range(0, powers.Bands).MaxBy(b => powers[b].ToArray().Sum());

        Assert.Equal(Peak(Around(Space.Hertz(12))), Peak(Space.Warp(Around(Space.Hertz(10)), Space.Hertz(12) / Space.Hertz(10))));
    }
}
