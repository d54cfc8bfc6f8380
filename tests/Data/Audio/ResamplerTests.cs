using AsrEngine.Data.Audio;

namespace AsrEngine.Data.Tests.Audio;

public sealed class ResamplerTests
{
    public static TheoryData<int, int> Rates =>
        new() { { 16000, 8000 }, { 44100, 8000 }, { 22050, 16000 }, { 8000, 16000 }, { 44101, 8000 } };

    [Theory]
    [MemberData(nameof(Rates))]
    public void A_tone_in_the_band_becomes_the_same_tone_sampled_at_the_new_rate(int from, int to)
    {
        foreach (double hertz in (double[])[100, 1000, 3400])
        {
            float[] actual = Resampler.Convert(Tone(hertz, from), to).Samples.ToArray(),
                expected = Tone(hertz, to).Samples.ToArray();
            Assert.Equal(expected.Length, actual.Length);
            Assert.InRange(expected.Zip(actual).Skip(200).SkipLast(200).Max(pair => Math.Abs(pair.First - pair.Second)), 0, 1e-4);
        }
    }

    [Theory]
    [InlineData(16000, 4300)]
    [InlineData(44100, 4600)]
    [InlineData(48000, 15000)]
    public void A_tone_above_the_band_is_90_decibels_down(int from, double hertz) =>
        Assert.InRange(Resampler.Convert(Tone(hertz, from), 8000).Samples.ToArray()[200..^200].Max(Math.Abs), 0, 3.2e-5);

    [Theory]
    [MemberData(nameof(Rates))]
    public void The_sizes_of_the_chunks_change_nothing(int from, int to)
    {
        Random random = new(from);
        float[] samples = random.Normals(9001);
        Resampler resampler = new(from, to);
        List<float> pieced = [];
        for (int at = 0, size; at < samples.Length; at += size)
        {
            size = Math.Min(random.Next(300), samples.Length - at);
            pieced.AddRange(resampler.Push(samples.AsSpan(at, size)));
        }

        pieced.AddRange(resampler.Flush());
        Assert.Equal(Resampler.Convert(new(samples, from), to).Samples.ToArray(), pieced);
        Assert.Equal(Math.Ceiling(9001.0 * to / from), pieced.Count);
    }

    [Fact]
    public void A_click_after_two_minutes_is_still_on_time()
    {
        float[] samples = new float[121 * 22050];
        samples[120 * 22050] = 1;
        float[] converted = Resampler.Convert(new(samples, 22050), 8000).Samples.ToArray();
        Assert.Equal(120 * 8000, Array.IndexOf(converted, converted.Max()));
    }

    private static Waveform Tone(double hertz, int rate) =>
        new(Enumerable.Range(0, rate).Select(i => (float)Math.Sin(Math.Tau * hertz * i / rate)).ToArray(), rate);
}
