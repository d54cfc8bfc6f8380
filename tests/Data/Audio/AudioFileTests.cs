using System.Buffers.Binary;
using System.Text;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Tests.Audio;

public sealed class AudioFileTests : IDisposable
{
    private const int DataSizeAt = 40, DataAt = 44;

    private static readonly float[] Samples = [.. new Random(1).Normals(3001, 3000).Select(value => MathF.Round(value) / 32768)];

    private readonly TempFolder _folder = new();
    private readonly WarningLog _log = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void What_is_written_is_read_back_and_clipped_beyond_full_scale()
    {
        Assert.Equal(Samples, Read(Wav(Samples)));
        Assert.Equal([32767 / 32768f, -1], Read(Wav([1e30f, -7])));
    }

    [Theory]
    [InlineData(0u)]
    [InlineData(0x7FFFF000u)]
    [InlineData(0xFFFFFFFFu)]
    public void A_placeholder_size_means_to_the_end_in_a_file_and_on_a_pipe(uint size)
    {
        byte[] wav = Wav(Samples);
        BinaryPrimitives.WriteUInt32LittleEndian(wav.AsSpan(DataSizeAt), size);
        using AudioStream piped = AudioFile.Open(new ByteReader("pipe", new Trickle(wav)), new() { Logger = _log });

        Assert.Equal(Samples, Read(wav));
        Assert.Equal(Samples, piped.ReadToEnd().Samples.ToArray());
        Assert.Empty(_log.Warnings);
    }

    [Fact]
    public void A_file_cut_short_gives_what_is_there_and_a_warning()
    {
        Assert.Equal(Samples[..100], Read(Wav(Samples)[..(DataAt + 201)]));
        Assert.Contains("cut short", Assert.Single(_log.Warnings));
    }

    [Fact]
    public void Chunks_of_odd_size_and_chunks_after_the_audio_are_passed_over()
    {
        byte[] wav = Wav(Samples), odd = [.. "note"u8, 3, 0, 0, 0, 1, 2, 3];
        Assert.Equal(Samples, Read([.. wav[..12], .. odd, 0, .. wav[12..], .. odd]));
        Assert.Equal(Samples, Read([.. wav[..12], .. odd, .. wav[12..]]));
    }

    [Fact]
    public void A_channel_can_be_chosen()
    {
        byte[] frames = [0, 0, 0, 64, 0, 0, 0, 32];
        AudioOptions stereo = new() { Raw = new(8000, Channels: 2), Logger = _log };

        Assert.Equal([0.5f, 0.25f], Read(frames, stereo with { Channel = 1 }));
        Assert.Empty(_log.Warnings);
        Assert.Equal([0, 0], Read(frames, stereo with { Channel = 0 }));
        Assert.Contains("Channel = 1", Assert.Single(_log.Warnings));
        Assert.Contains("no channel 2", Assert.Throws<InputException>(() => Read(frames, stereo with { Channel = 2 })).Message);
    }

    [Fact]
    public void Raw_samples_need_their_layout_and_are_not_taken_for_MP3()
    {
        byte[] quiet = [.. Enumerable.Repeat<byte[]>([0xFF, 0xFB, 0x00, 0x05], 2000).SelectMany(pair => pair)];
        Assert.Contains("option Raw", Assert.Throws<InputException>(() => Read(quiet)).Message);
        Assert.Equal([-5 / 32768f, 5 / 32768f], Read(quiet, new() { Raw = new(8000, BigEndian: true) })[..2]);
    }

    [Fact]
    public void SPHERE_named_wav_is_read_by_its_content_and_shorten_is_refused_by_name()
    {
        const string Start = "NIST_1A\n   1024\nsample_rate -i 16000\nsample_byte_format -s2 10\n";
        static byte[] Sphere(string coding) =>
            [.. Encoding.ASCII.GetBytes($"{Start}sample_coding -s3 {coding}\nend_head\n".PadRight(1024)), 64, 0];

        Assert.Equal([0.5f], Read(Sphere("pcm")));
        string Refusal(string coding) => Assert.Throws<InputException>(() => Read(Sphere(coding))).Message;
        Assert.Matches("Shorten.*ffmpeg -i", Refusal("pcm,embedded-shorten-v2.00"));
        Assert.Matches(@"Shorten.*sph2pipe -p -f wav '.*audio\.wav' '.*audio\.wave'", Refusal("ulaw,embedded-shorten-v2.00"));
    }

    [Fact]
    public void NaN_is_refused()
    {
        byte[] bytes = [.. BitConverter.GetBytes(0.5f), .. BitConverter.GetBytes(float.NaN), .. BitConverter.GetBytes(0.7f)];
        AudioOptions floats = new() { Raw = new(8000, SampleEncoding.SinglePrecision) };
        Assert.Contains("NaN", Assert.Throws<InputException>(() => Read(bytes, floats)).Message);
    }

    [Theory]
    [InlineData("\0\0\0 ftypM4A \0\0\0\0", "MP4/M4A")]
    [InlineData("FORM\0\0\0\0AIFFCOMM", "AIFF")]
    public void Other_formats_are_refused_by_name_with_a_command(string start, string name) =>
        Assert.Matches($"{name} audio is not supported.*ffmpeg -i",
            Assert.Throws<InputException>(() => Read(Encoding.Latin1.GetBytes(start))).Message);

    [Theory]
    [InlineData(22, 60_000, "channels")]
    [InlineData(24, 5, "rate")]
    public void A_header_beyond_the_limits_is_refused(int at, int value, string named)
    {
        byte[] wav = Wav(Samples);
        BinaryPrimitives.WriteUInt16LittleEndian(wav.AsSpan(at), (ushort)value);
        Assert.Matches($"{named}.*limits", Assert.Throws<InputException>(() => Read(wav)).Message);
    }

    private static byte[] Wav(float[] samples)
    {
        using MemoryStream stream = new();
        WavFile.Write(stream, new(samples, 8000));
        return stream.ToArray();
    }

    private float[] Read(byte[] bytes, AudioOptions? options = null) =>
        AudioFile.Read(_folder.Write("audio.wav", bytes), options ?? new() { Logger = _log }).Samples.ToArray();
}
