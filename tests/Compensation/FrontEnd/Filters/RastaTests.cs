using AsrEngine.Compensation.FrontEnd.Filters;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Pipeline;
using MathNet.Numerics.Statistics;

namespace AsrEngine.Compensation.Tests.FrontEnd.Filters;

public sealed class RastaTests
{
    [Fact]
    public void A_constant_gives_zero_from_the_first_frame() =>
        Assert.All(Filter(Enumerable.Repeat(17.0, 50)), value => Assert.Equal(0, value, 1e-4));

    [Fact]
    public void An_impulse_is_answered_two_frames_early_and_then_decays()
    {
        float[] response = Filter(Enumerable.Range(0, 12).Select(t => t == 5 ? 1.0 : 0));

        Assert.Equal([0, 0.2f, 0.296f, 0.29008f], response[2..6], (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(0.98 * response[9], response[10], 1e-6);
    }

    [Theory]
    [InlineData(0.31)]
    [InlineData(12.8)]
    public void The_pass_band_ends_3_dB_down(double hertz)
    {
        double peak = Enumerable.Range(1, 6).Max(frequency => Gain(frequency));

        Assert.Equal(-3, 20 * Math.Log10(Gain(hertz) / peak), 0.15);
    }

    private static double Gain(double hertz) =>
        Filter(Enumerable.Range(0, 10_500).Select(t => Math.Sin(Math.Tau * hertz * t / 100)))[500..].RootMeanSquare();

    private static float[] Filter(IEnumerable<double> trajectory) =>
        StagePipeline.Run([Rasta.Filter(1, 0.98)], new FrameMatrix(1, [.. trajectory.Select(x => (float)x)])).Values.ToArray();
}
