using AsrEngine.Data.Audio;

namespace AsrEngine.Data.Tests.Audio;

/// <summary>Files made by other programs' encoders.</summary>
public sealed class EncodedAudioTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly WarningLog _log = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("wav", "-e a-law")]
    [InlineData("wav", "-e mu-law")]
    [InlineData("wav", "-e unsigned -b 8")]
    [InlineData("wav", "-b 24 -B")]
    [InlineData("wav", "-b 16 -B")]
    [InlineData("wav", "-e float -b 64")]
    [InlineData("sph", "-e mu-law")]
    [InlineData("sph", "-b 16 -B")]
    [InlineData("flac", "-b 24")]
    [InlineData("htk", "-c 1")]
    public void Samples_equal_those_that_sox_reads(string extension, string encoding)
    {
        string encoded = _folder[$"encoded.{extension}"];
        Peer.Run("sox", [Stereo(16000), .. encoding.Split(' '), encoded]);
        Peer.Run("sox", encoded, "-L", _folder["left.f32"], "remix", "1");

        Waveform audio = AudioFile.Read(encoded);

        Assert.Equal(16000, audio.Rate);
        AudioOptions floats = new() { Raw = new(16000, SampleEncoding.SinglePrecision) };
        Assert.InRange(Distance(AudioFile.Read(_folder["left.f32"], floats), audio), 0, 1e-6);
    }

    [Theory]
    [InlineData("-0")]
    [InlineData("-8")]
    [InlineData("--lax -l 32 -b 777 -r 0,8")]
    [InlineData("--lax -m -b 16 -l 0")]
    public void FLAC_is_lossless_on_both_channels(string settings)
    {
        string source = Stereo(11025);
        Peer.Run("flac", [.. settings.Split(' '), "-o", _folder["a.flac"], source]);
        foreach (AudioOptions channel in (AudioOptions[])[new(), new() { Channel = 1 }])
        {
            Assert.Equal(
                AudioFile.Read(source, channel).Samples.ToArray(), AudioFile.Read(_folder["a.flac"], channel).Samples.ToArray());
        }
    }

    [Fact]
    public void A_flipped_bit_in_FLAC_is_found()
    {
        Peer.Run("flac", "-o", _folder["a.flac"], Stereo(8000));
        byte[] bytes = File.ReadAllBytes(_folder["a.flac"]);
        bytes[^3000] ^= 4;
        Assert.Contains("damaged", Assert.Throws<InputException>(() => AudioFile.Read(_folder.Write("b.flac", bytes))).Message);
    }

    [Theory]
    [InlineData("lame", 11025, "-b 64 --resample 11.025")]
    [InlineData("lame", 16000, "-V 2 --add-id3v2 --tt title")]
    [InlineData("lame", 44100, "-b 192")]
    [InlineData("lame", 48000, "-V 2 -a")]
    [InlineData("oggenc", 16000, "-q 6")]
    public void Lossy_audio_keeps_its_length_and_timing(string encoder, int rate, string settings)
    {
        string source = Stereo(rate), encoded = _folder["encoded"];
        Peer.Run(encoder, [.. settings.Split(' '), source, .. encoder == "lame" ? Array.Empty<string>() : ["-o"], encoded]);
        Assert.InRange(Distance(AudioFile.Read(source), AudioFile.Read(encoded, new() { Logger = _log })), 0, 0.03);
        Assert.Empty(_log.Warnings);
    }

    [Fact]
    public void MP3_at_8_kHz_is_read_with_a_warning_of_its_flaw()
    {
        Peer.Run("lame", "-b", "64", Stereo(8000), _folder["a.mp3"]);
        Assert.Equal(1, AudioFile.Read(_folder["a.mp3"], new() { Logger = _log }).Seconds);
        Assert.Contains("lame --decode", Assert.Single(_log.Warnings));
    }

    [Theory]
    [InlineData("flac")]
    [InlineData("ogg")]
    [InlineData("mp3")]
    public void Compressed_audio_cut_short_gives_its_start_and_a_warning(string extension)
    {
        string encoded = _folder[$"a.{extension}"];
        Peer.Run("sox", Stereo(44100), _folder["long.wav"], "repeat", "3");
        Peer.Run(extension == "mp3" ? "lame" : "sox", _folder["long.wav"], encoded);
        byte[] bytes = File.ReadAllBytes(encoded);

        Waveform start = AudioFile.Read(_folder.Write("cut", bytes[..(bytes.Length * 3 / 4)]), new() { Logger = _log });

        Assert.InRange(start.Seconds, 1.5, 3.5);
        Assert.Equal(AudioFile.Read(encoded).Samples[..40_000].ToArray(), start.Samples[..40_000].ToArray());
        Assert.Contains("cut short", Assert.Single(_log.Warnings));
    }

    private static double Distance(Waveform expected, Waveform actual)
    {
        Assert.Equal(expected.Samples.Length, actual.Samples.Length);
        return Math.Sqrt(expected.Samples.ToArray().Zip(actual.Samples.ToArray(), (a, b) => (double)(a - b) * (a - b)).Average());
    }

    /// <summary>A second of a rising tone, with a little noise that differs between the channels.</summary>
    private string Stereo(int rate)
    {
        Random random = new(rate);
        foreach (string side in (string[])["l.wav", "r.wav"])
        {
            IEnumerable<double> tone =
                Enumerable.Range(0, rate).Select(i => (double)i / rate).Select(t => Math.Sin(1000 * t + 3000 * t * t));
            WavFile.Write(
                _folder[side], new(tone.Select(value => (float)(0.4 * value + 0.002 * random.Normal())).ToArray(), rate));
        }

        Peer.Run("sox", "-M", _folder["l.wav"], _folder["r.wav"], _folder["stereo.wav"]);
        return _folder["stereo.wav"];
    }
}
