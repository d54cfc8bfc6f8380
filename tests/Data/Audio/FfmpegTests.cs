using System.Buffers.Binary;
using System.Diagnostics;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Audio.Packets;
using static AsrEngine.Data.Tests.Audio.Recordings;

namespace AsrEngine.Data.Tests.Audio;

/// <summary>Each decoder against ffmpeg's samples of the same file.</summary>
public sealed class FfmpegTests : IDisposable
{
    // Concentus computes in fixed point, and gives 16 bits.
    private const double Exact = 300, Rounding = 110, Opus = 60;

    // ffmpeg's own Opus decoder resamples speech frames in another way than the reference decoder does.
    private const string Libopus = "-request_sample_fmt flt -c:a libopus";

    private readonly Recordings _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("-f wav -c:a pcm_s24le", 44_100, 6, Exact)]
    [InlineData("-f wav -c:a pcm_f64le -rf64 always", 8000, 2, Exact)]
    [InlineData("-f wav -c:a pcm_alaw", 8000, 1, Exact)]
    [InlineData("-f flac", 48_000, 6, Exact)]
    [InlineData("-f ogg -c:a libvorbis", 8000, 1, Rounding)]
    [InlineData("-f ogg -c:a libvorbis -q:a -1", 44_100, 2, Rounding)]
    [InlineData("-f ogg -c:a libvorbis -q:a 10", 44_100, 2, Rounding)]
    [InlineData("-f ogg -c:a libvorbis", 16_000, 3, Rounding)]
    [InlineData("-f ogg -c:a libvorbis", 48_000, 6, Rounding)]
    [InlineData("-f ogg -c:a libvorbis", 22_050, 8, Rounding)]
    [InlineData("-f ogg -c:a vorbis -strict -2", 44_100, 2, 70, "-c:a libvorbis")]
    [InlineData("-f webm -c:a libvorbis", 44_100, 2, Rounding)]
    [InlineData("-f mp3", 11_025, 1, Rounding)]
    [InlineData("-f mp3", 16_000, 2, Rounding)]
    [InlineData("-f mp3", 22_050, 1, Rounding)]
    [InlineData("-f mp3 -b:a 32k", 24_000, 1, Rounding)]
    [InlineData("-f mp3 -b:a 320k", 48_000, 2, Rounding)]
    [InlineData("-f mp2", 32_000, 2, 75)]
    [InlineData("-f ogg -c:a libopus -b:a 12k -application voip -frame_duration 60", 16_000, 1, Opus)]
    [InlineData("-f ogg -c:a libopus -frame_duration 2.5", 48_000, 2, Opus)]
    [InlineData("-f ogg -c:a libopus -frame_duration 120", 48_000, 6, Opus)]
    [InlineData("-f ogg -c:a libopus -mapping_family 255", 48_000, 3, Opus, "-c:a opus")]
    [InlineData("-f webm -c:a libopus", 48_000, 2, Opus)]
    [InlineData("-f webm -c:a libopus -live 1 -cluster_time_limit 200", 48_000, 1, Opus)]
    [InlineData("-f lavfi -i testsrc=d=1:s=32x32 -f webm -map 1 -map 0 -c:a libopus", 48_000, 1, Opus)]
    [InlineData("-f lavfi -i testsrc=d=1:s=32x32 -f ogg -map 1 -map 0 -c:v libtheora -c:a libopus", 48_000, 1, Opus)]
    public void Every_channel_equals_ffmpegs(string settings, int rate, int channels, double decibels, string? decoder = null)
    {
        string path = _files.Encode(settings, rate, channels);
        decoder ??= settings.Contains("libopus", StringComparison.Ordinal) ? Libopus : "";
        float[][] theirs = _files.Theirs(path, channels, decoder);

        double snr = theirs.Index().Min(each => Snr(each.Item, _files.Ours(path, each.Index)));

        Assert.InRange(snr, decibels, double.PositiveInfinity);
        Assert.Equal(_files.Ours(path), _files.Piped(path));
        Assert.Empty(_files.Log.Warnings);
    }

    /// <summary>At a sharp onset both libraries depart from ffmpeg, but only above 10 kHz.</summary>
    [Theory]
    [InlineData("-f mp3 -q:a 4", 44_100, "")]
    [InlineData("-f ogg -c:a libopus -b:a 24k -application voip", 48_000, Libopus)]
    public void Full_band_MP3_and_hybrid_Opus_equal_ffmpegs_in_the_band_of_speech(string settings, int rate, string decoder)
    {
        string path = _files.Encode(settings, rate);
        float[] Band(float[] samples) => Resampler.Convert(new(samples, rate), 16_000).Samples.ToArray();
        Assert.InRange(Snr(Band(_files.Theirs(path, 1, decoder)[0]), Band(_files.Ours(path))), Opus, double.PositiveInfinity);
    }

    [Theory]
    [InlineData(1000)]
    [InlineData(2345)]
    [InlineData(3001)]
    public void An_MP3_that_starts_within_a_frame_is_right_once_its_reservoir_has_filled(int cut)
    {
        string whole = _files.Encode("-f mp3 -write_xing 0 -b:a 48k", channels: 2, seconds: 2);
        float[] expected = _files.Theirs(whole, 2)[0], actual = _files.Ours(_files.Save(File.ReadAllBytes(whole)[cut..]));

        // 48 kbit/s is 3 bytes for 8 samples.
        Assert.InRange(expected.Length - actual.Length - cut * 8 / 3, 0, 1152);
        Assert.InRange(Snr(expected[^(actual.Length - 2304)..], actual[2304..]), Rounding, double.PositiveInfinity);
        Assert.InRange(actual.Max(Math.Abs), 0, 1.2 * expected.Max(Math.Abs));
        Assert.Empty(_files.Log.Warnings);
    }

    [Theory]
    [InlineData("libvorbis", 8000, 0.5)]
    [InlineData("libvorbis", 44_100, 1.7)]
    [InlineData("libopus", 48_000, 1.7)]
    public void An_Ogg_file_cut_without_encoding_starts_at_the_cut_and_keeps_its_end(string codec, int rate, double seconds)
    {
        string whole = _files.Encode($"-f ogg -c:a {codec}", rate, seconds: 4);
        string copy = _files.Ffmpeg(FormattableString.Invariant($"-ss {seconds}"), whole, "-f ogg -c copy");
        float[] all = _files.Ours(whole), cut = _files.Ours(copy);

        Assert.Equal(4 - seconds, (double)cut.Length / rate, 0.02);
        Assert.InRange(Snr(all[^cut.Length..], cut), 40, double.PositiveInfinity);
    }

    [Fact]
    public void The_gain_in_an_Opus_header_is_applied()
    {
        string plain = _files.Encode("-f webm -c:a libopus", 48_000);
        byte[] bytes = File.ReadAllBytes(plain);
        BinaryPrimitives.WriteInt16LittleEndian(bytes.AsSpan(bytes.AsSpan().IndexOf("OpusHead"u8) + 16), -9 * 256);
        string quiet = _files.Save(bytes);

        Assert.Equal(0.355, _files.Ours(quiet).Max() / _files.Ours(plain).Max(), 0.001);
        Assert.InRange(Snr(_files.Theirs(quiet, decoder: Libopus)[0], _files.Ours(quiet)), Opus, double.PositiveInfinity);
    }

    [Fact]
    public void Clusters_of_unknown_size_are_read_as_a_browser_writes_them()
    {
        string sized = _files.Encode("-f webm -c:a libopus -live 1 -cluster_time_limit 200", 48_000);
        byte[] bytes = File.ReadAllBytes(sized), cluster = [0x1F, 0x43, 0xB6, 0x75];
        List<byte> browser = [];
        int clusters = 0;
        for (int at; (at = bytes.AsSpan().IndexOf(cluster)) >= 0; clusters++)
        {
            browser.AddRange([.. bytes[..(at + 4)], 1, 255, 255, 255, 255, 255, 255, 255]);
            bytes = bytes[(at + 4 + Ebml.Width(bytes[at + 4]))..];
        }

        Assert.InRange(clusters, 5, 8);
        Assert.Equal(_files.Ours(sized), _files.Ours(_files.Save([.. browser, .. bytes])));
        Assert.Empty(_files.Log.Warnings);
    }

    /// <summary>The examples of RFC 9559, section 10.3: frames of 800, 500 and 1,000 bytes, or three of 800.</summary>
    [Theory]
    [InlineData(1, "02FFFFFF23FFF5", 500, 1000)]
    [InlineData(3, "0243205ED3", 500, 1000)]
    [InlineData(2, "02", 800, 800)]
    public void Laced_packets_are_parted(int lacing, string sizes, int second, int third) =>
        Assert.Equal([800, second, third],
            Ebml.Unlace([.. Convert.FromHexString(sizes), .. new byte[800 + second + third]], lacing).Select(p => p.Length));

    [Fact]
    public void Opus_is_decoded_without_the_native_library_that_ffmpeg_brings()
    {
        Assert.NotEmpty(_files.Ours(_files.Encode("-f ogg -c:a libopus")));
        using Process process = Process.GetCurrentProcess();
        Assert.DoesNotContain(process.Modules.Cast<ProcessModule>(),
            module => module.ModuleName.Contains("opus", StringComparison.OrdinalIgnoreCase));
    }

    [Theory]
    [InlineData("ogg")]
    [InlineData("webm")]
    public void A_second_audio_track_is_named(string container)
    {
        Assert.Equal(48_000, _files.Ours(_files.Encode($"-f {container} -map 0 -map 0 -c:a libopus", 48_000, seconds: 1)).Length);
        Assert.Contains("2 audio tracks", Assert.Single(_files.Log.Warnings));
    }

    [Theory]
    [InlineData("-f ogg -c:a flac", "FLAC in Ogg")]
    [InlineData("-f ogg -c:a libspeex", "Speex")]
    [InlineData("-f matroska -c:a aac", "A_AAC")]
    public void Another_codec_in_a_container_that_is_read_is_refused_by_name(string settings, string name) =>
        Assert.Matches($"{name}.* is not supported.*ffmpeg -i",
            Assert.Throws<InputException>(() => _files.Ours(_files.Encode(settings))).Message);

    [Fact]
    public void The_advice_for_a_pipe_runs_and_gives_the_audio()
    {
        // ffmpeg cannot go back over more than its buffer of a pipe, so the file must be larger than that.
        string m4a = _files.Encode("-f ipod -b:a 96k", 44_100, seconds: 12), wav = _files.Folder["converted"];
        string advice = Assert.Throws<InputException>(() => _files.Piped(m4a)).Message.Split("through: ")[1];

        Peer.Run("sh", "-c", $"cat \"$1\" | {advice} | cat >\"$2\"", "sh", m4a, wav);

        Assert.InRange(Snr(_files.Theirs(m4a)[0], _files.Ours(wav)), 60, double.PositiveInfinity);
    }
}
