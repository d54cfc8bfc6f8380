using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;

namespace AsrEngine.Data.Tests.Mixing;

public class ConditionTests
{
    private const int Rate = 8000;

    // A second of a tone in the middle of the band, after a pause that must not count: its level is 0.05 / sqrt(2).
    private static readonly Waveform Speech = new((float[])[.. new float[4000], .. Spectra.Tone(1000, 0.05, Rate, Rate)], Rate);

    [Theory]
    [InlineData(8000)]
    [InlineData(16000)]
    public void The_telephone_band_has_the_Butterworth_response(int rate)
    {
        Butterworth band = Butterworth.BandPass(4, 300, 3400, rate);
        var spectrum = Spectra.Of(band.Apply([1, .. new float[2047]]));

        for (int k = 1; k < spectrum.Length / 2; k++)
        {
            Assert.Equal(Math.Sqrt(Spectra.TelephoneGain((double)k * rate / spectrum.Length, rate)), spectrum[k].Magnitude, 1e-5);
        }
    }

    [Fact]
    public void The_channel_is_a_high_pass_a_low_pass_and_a_gain()
    {
        var spectrum = Spectra.Of(Channel.Standard.Apply([1, .. new float[255]], Rate));

        for (int k = 1; k < spectrum.Length / 2; k++)
        {
            double w = Spectra.Warped((double)k * Rate / spectrum.Length, Rate);
            double power = 0.25 / (1 + Math.Pow(Spectra.Warped(1000, Rate) / w, 2))
                / (1 + Math.Pow(w / Spectra.Warped(3000, Rate), 4));
            Assert.Equal(Math.Sqrt(power), spectrum[k].Magnitude, 1e-5);
        }
    }

    [Theory]
    [InlineData("white", 20)]
    [InlineData("brown", 5)]
    [InlineData("siren", 0)]
    [InlineData("band:300-900", -5)]
    public void The_measured_SNR_is_the_one_asked_for(string noise, double snr)
    {
        Waveform mixed = new Condition(Noise.Parse(noise), snr).Apply(Speech, new(1));

        float[] added = [.. mixed.Samples.ToArray().Zip(Speech.Samples.ToArray(), (sum, speech) => sum - speech)];
        double noisePower = Spectra.Power(added, Rate, hertz => Spectra.TelephoneGain(hertz, Rate));
        Assert.Equal(snr, Spectra.Decibels(0.05 * 0.05 / 2 / noisePower), 0.05);
    }

    [Fact]
    public void A_mixture_that_would_clip_is_scaled_down_whole()
    {
        Condition condition = new(Noise.Parse("white"), 0);
        float[] quiet = condition.Apply(Speech, new(1)).Samples.ToArray();
        Waveform shouted = new(Speech.Samples.ToArray().Select(x => 18 * x).ToArray(), Rate);
        float[] loud = condition.Apply(shouted, new(1)).Samples.ToArray();

        double gain = loud.Max(Math.Abs) / quiet.Max(Math.Abs);
        Assert.Equal(32767f / 32768, loud.Max(Math.Abs));
        Assert.All(quiet.Zip(loud), pair => Assert.Equal(gain * pair.First, pair.Second, 3e-4));
    }

    [Fact]
    public void The_halves_of_a_recording_share_no_sound_and_wrap_around()
    {
        using TempFolder folder = new();
        float[] tones = [.. Spectra.Tone(500, 0.3, 1600, Rate), .. Spectra.Tone(2000, 0.3, 1600, Rate)];
        WavFile.Write(folder["two.wav"], new(tones, Rate));
        Noise noise = Noise.Parse(folder["two.wav"]);

        foreach (var (part, heard, unheard) in new[] { (NoisePart.FirstHalf, 500, 2000), (NoisePart.SecondHalf, 2000, 500) })
        {
            float[] samples = new float[Rate];
            (noise with { Part = part }).AddTo(samples, Rate, 0.1, new(1));
            Assert.Equal(0.01, Spectra.BandPower(samples, Rate, heard - 50, heard + 50), 3e-4);
            Assert.InRange(Spectra.BandPower(samples, Rate, unheard - 50, unheard + 50), 0, 1e-7);
        }
    }

    [Fact]
    public void Silent_noise_is_refused_by_name()
    {
        using TempFolder folder = new();
        WavFile.Write(folder["hush.wav"], new(new float[800], Rate));

        var failure = Assert.Throws<InputException>(() =>
            new Condition(Noise.Parse(folder["hush.wav"]), 10).Apply(Speech, new(1)));

        Assert.Equal(folder["hush.wav"], failure.Path);
    }

    [Fact]
    public void Conditions_get_equal_shares_and_the_audio_follows_the_seed_alone()
    {
        Corpus corpus = new("speech", Enumerable.Range(0, 12).Select(i => new Utterance($"u{i}", Speech) { Words = ["a"] }));
        Condition[] conditions = Condition.Combinations([Noise.Parse("white")], [null, 10, 0]);
        float[][] Audio(int seed, bool backwards)
        {
            Corpus mixed = new Mixer(corpus, conditions, seed).Mixed;
            IEnumerable<Utterance> order = backwards ? mixed.Reverse() : mixed;
            float[][] audio = [.. order.Select(u => ((AudioSource)u.Source).Open().ReadToEnd().Samples.ToArray())];
            return backwards ? [.. audio.Reverse()] : audio;
        }

        Mixer mixer = new(corpus, conditions, seed: 1);

        Assert.Equal([4, 4, 4], corpus.CountBy(u => mixer.ConditionOf(u.Id)).Select(count => count.Value));
        Assert.Equal(corpus.Select(u => (u.Id, u.Words)), mixer.Mixed.Select(u => (u.Id, u.Words)));
        Assert.Equal(Audio(1, backwards: false), Audio(1, backwards: true));
        Assert.NotEqual(Audio(1, backwards: false), Audio(2, backwards: false));
    }

    [Fact]
    public void The_random_numbers_are_those_of_SplitMix64()
    {
        // The generator's published first outputs for the seed 1234567.
        ulong[] published = [6457827717110365317, 3203168211198807973, 9817491932198370423];
        SeededRandom random = new(1234567);

        Assert.All(published, value => Assert.Equal(value / Math.Pow(2, 64), random.Uniform(), 1e-15));
    }
}
