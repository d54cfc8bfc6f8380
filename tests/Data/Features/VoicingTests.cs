using AsrEngine.Data.Features.Detection;
using AsrEngine.Data.Mixing;

namespace AsrEngine.Data.Tests.Features;

public class VoicingTests
{
    private const int Rate = 8000;

    [Theory]
    [InlineData(8000, 90)]
    [InlineData(8000, 280)]
    [InlineData(44100, 150)]
    public void Harmonics_of_a_gliding_pitch_are_a_voice(int rate, double hertz)
    {
        Random random = new(1);
        float Sample(double seconds) => (float)(0.05 * random.NextDouble() + Enumerable.Range(1, 12)
            .Sum(k => 0.05 / k * Math.Sin(Math.Tau * k * hertz * seconds * (1 + seconds / 2))));

        Assert.Equal(1, new Voicing(rate).Of([.. Enumerable.Range(0, rate / 5).Select(i => Sample((double)i / rate))]));
    }

    [Theory]
    [InlineData("white", 0)]
    [InlineData("brown", 0)]
    [InlineData("pink", 40)]
    public void Noise_of_any_colour_and_level_is_none(string noise, double snr)
    {
        float[] samples = new float[Rate / 4];
        Noise.Generated(noise).AddTo(samples, Rate, Levels.Amplitude(-30 - snr), new(1));

        Assert.InRange(new Voicing(Rate).Of(samples), 0, 0.5);
    }

    [Fact]
    public void Digital_silence_and_too_few_samples_are_none()
    {
        Assert.Equal(0, new Voicing(Rate).Of(new float[Rate]));
        Assert.Equal(0, new Voicing(Rate).Of([]));
    }
}
