using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;

namespace AsrEngine.Data.Tests.Mixing;

public class MadeNoiseTests
{
    private const int Rate = 8000;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Babble_has_six_talkers_at_once_and_at_one_level(bool namesSpeakers)
    {
        static int Hertz(int talker) => 700 + 300 * talker;
        Corpus speech = new("speech", Enumerable.Range(0, 6).Select(talker =>
            new Utterance($"u{talker}", new Waveform(Spectra.Tone(Hertz(talker), 0.01 * (1 + 5 * talker), Rate, Rate), Rate))
            {
                Speaker = namesSpeakers ? $"s{talker}" : "one",
            }));
        float[] samples = new float[Rate / 4];

        Babble.Of("babble", speech).AddTo(samples, Rate, 0.1, new(1));

        Assert.All(Enumerable.Range(0, 6), talker =>
            Assert.Equal(0.01 / 6, Spectra.BandPower(samples, Rate, Hertz(talker) - 100, Hertz(talker) + 100), 1e-4));
    }

    [Fact]
    public void Too_little_speech_for_babble_is_refused() => Assert.Contains(
        "at least 6",
        Assert.Throws<InputException>(() => Babble.Of("", new("speech", [new("a", new Waveform(new float[9], Rate))]))).Message);

    [Fact]
    public void Made_up_sounds_differ_by_seed_alone_and_are_far_from_steady()
    {
        foreach (SoundKind kind in Enum.GetValues<SoundKind>())
        {
            float[] Samples(int seed) => MadeUpNoise.Of(kind, seed, seconds: 3).At(Rate).ToArray();
            double[] levels = [.. Samples(1).Chunk(Rate / 50).Select(block => Levels.Rms(block)).Order()];

            Assert.Equal(Samples(1), Samples(1));
            Assert.NotEqual(Samples(1), Samples(2));
            Assert.InRange(levels[^5] / levels[5], 2, 1e4);
        }
    }

    [Fact]
    public void Made_up_talk_runs_backwards_and_passes_over_files_that_cannot_be_read()
    {
        float[] rising = [.. Enumerable.Range(0, 8).SelectMany(step => Spectra.Tone(500 + 300 * step, 0.1, Rate / 8, Rate))];
        Utterance missing = new("missing", new AudioSource("missing.wav", () => AudioFile.Open("missing.wav")));

        float[] talk = Babble.MadeUp(new("", [new("rising", new Waveform(rising, Rate)), missing]), 1, 1).At(Rate).ToArray();

        double AtFirst(double low, double high) => Spectra.BandPower(talk.AsSpan(0, Rate / 10), Rate, low, high);
        Assert.True(AtFirst(2500, 2700) > 0.8 * AtFirst(0, Rate));
    }

    [Fact]
    public void Events_lose_their_padding_and_get_one_level()
    {
        using TempFolder folder = new();
        WavFile.Write(folder["a.wav"], new((float[])[.. Spectra.Tone(1000, 0.5, 800, Rate), .. new float[4000]], Rate));
        WavFile.Write(folder["b.wav"], new((float[])[.. new float[4000], .. Spectra.Tone(2000, 0.02, 800, Rate)], Rate));
        float[] samples = new float[Rate];

        EventNoise.Of("", [folder["a.wav"], folder["b.wav"]]).AddTo(samples, Rate, 0.1, new(1));

        Assert.All(samples.Chunk(200), block => Assert.Equal(0.1, Levels.Rms(block), 0.005));
        Assert.Equal(0.005, Spectra.BandPower(samples, Rate, 1800, 2200), 3e-4);
    }
}
