using AsrEngine.Compensation.Noise;

namespace AsrEngine.Compensation.Tests.Noise;

public sealed class NoiseTrackerTests
{
    private const int Bands = 8;

    [Fact]
    public void Words_do_not_move_the_estimate() =>
        Assert.All(Track(600, t => t % 70 >= 30 ? 20 : 1)[20..], noise => Assert.InRange(noise, 0.85, 1.2));

    [Theory]
    [InlineData(10)]
    [InlineData(0.1)]
    public void A_step_of_20_dB_is_followed_within_a_second_and_a_half(double level) =>
        Assert.All(Track(400, t => t < 100 ? 1 : level)[250..], noise => Assert.InRange(noise / level, 0.85, 1.15));

    [Fact]
    public void It_recovers_when_speech_comes_first() => Assert.InRange(Track(100, t => t < 30 ? 30 : 1)[^1], 0.85, 1.2);

    [Fact]
    public void It_recovers_from_digital_silence()
    {
        double[] noise = Track(300, t => t < 100 ? 0 : 1);

        Assert.InRange(noise[99], 0, 1e-9);
        Assert.InRange(noise[^1], 0.85, 1.15);
    }

    private static double[] Track(int frames, Func<int, double> level)
    {
        Random random = new(1);
        NoiseTracker tracker = new(Bands, 0.01);
        float[] Heard(int t) => [.. random.Normals(Bands, 0.2).Select(x => (float)(level(t) * Math.Exp(x)))];
        return [.. Enumerable.Range(0, frames).Select(t => (double)tracker.Next(Heard(t)).ToArray().Average())];
    }
}
