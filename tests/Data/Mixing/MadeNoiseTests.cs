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
