using AsrEngine.Data.Audio;
using AsrEngine.Data.Mixing;

namespace AsrEngine.Data.Tests.Mixing;

public class RoomTests
{
    private const int Rate = 8000;

    [Fact]
    public void A_measured_room_is_a_convolution_that_keeps_the_timing_and_the_level()
    {
        using TempFolder folder = new();
        Random random = new(1);
        float[] response = random.Normals(200, 0.05), speech = random.Normals(3000, 0.1);
        response[17] = 0.9f;
        WavFile.Write(folder["hall.wav"], new(response, Rate));
        response = AudioFile.Read(folder["hall.wav"]).Samples.ToArray();

        float[] output = Room.Parse(folder["hall.wav"]).Apply(speech, Rate);

        double[] direct =
            [.. speech.Select((_, n) => response.Select((tap, k) => (double)tap * speech.ElementAtOrDefault(n + 17 - k)).Sum())];
        double gain = Levels.Rms(output) / Math.Sqrt(direct.Average(x => x * x));
        Assert.All(direct.Zip(output), pair => Assert.Equal(gain * pair.First, pair.Second, 1e-5));
        Assert.Equal(Levels.OfSpeech(speech, Rate), Levels.OfSpeech(output, Rate), 1e-6);
    }

    [Fact]
    public void A_trimmed_room_is_the_second_from_just_before_its_peak_and_keeps_the_RMS()
    {
        using TempFolder folder = new();
        Random random = new(1);
        float[] response = random.Normals(2 * Rate, 0.01), speech = random.Normals(3000, 0.1);
        response[1000] = 0.9f;
        WavFile.Write(folder["hall.wav"], new(response, Rate));

        Room room = Room.Trimmed(folder["hall.wav"]);

        Assert.Equal(AudioFile.Read(folder["hall.wav"]).Samples.Slice(992, Rate).ToArray(), room.Response(Rate));
        Assert.Equal(Levels.Rms(speech), Levels.Rms(room.Apply(speech, Rate)), 1e-6);
    }

    [Theory]
    [InlineData("0.3", 0.3)]
    [InlineData("1.2", 1.2)]
    public void A_simulated_room_has_its_decay_time_by_Schroeders_integral(string text, double seconds)
    {
        float[] response = Room.Parse(text).Response(Rate);

        double[] remaining = new double[response.Length + 1];
        for (int n = response.Length - 1; n >= 0; n--)
        {
            remaining[n] = remaining[n + 1] + response[n] * response[n];
        }

        double Reaches(double decibels) =>
            (double)Array.FindIndex(remaining, x => Spectra.Decibels(x / remaining[0]) < decibels) / Rate;
        Assert.Equal(seconds, 2 * (Reaches(-40) - Reaches(-10)), 0.05 * seconds);
    }

    [Fact]
    public void A_made_up_room_starts_with_its_direct_sound_and_dies_away() => Assert.All(Enumerable.Range(0, 20), seed =>
    {
        float[] response = Room.MadeUp(seed).Response(Rate);
        int tenth = response.Length / 10;

        Assert.Equal(response[0], response.Max(Math.Abs));
        Assert.InRange(Levels.Rms(response.AsSpan(^tenth)) / Levels.Rms(response.AsSpan(1, tenth)), 1e-4, 0.03);
    });

    [Theory]
    [InlineData("0")]
    [InlineData("NaN")]
    [InlineData("missing.wav")]
    public void A_bad_room_is_refused(string text) => Assert.Throws<InputException>(() => Room.Parse(text));
}
