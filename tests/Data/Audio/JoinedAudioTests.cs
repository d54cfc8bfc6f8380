using System.Buffers.Binary;
using AsrEngine.Data.Audio;
using static AsrEngine.Data.Tests.Audio.Recordings;

namespace AsrEngine.Data.Tests.Audio;

/// <summary>Files joined end to end, and whatever else may follow a recording.</summary>
public sealed class JoinedAudioTests : IDisposable
{
    private readonly Recordings _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("-f wav")]
    [InlineData("-f wav -c:a pcm_u8")]
    [InlineData("-f wav -seekable 0")]
    [InlineData("-f flac")]
    [InlineData("-f flac -seekable 0")]
    [InlineData("-f mp3")]
    [InlineData("-f mp3 -id3v2_version 0")]
    [InlineData("-f mp3 -write_id3v1 1 -metadata title=one")]
    [InlineData("-f ogg -c:a libvorbis")]
    [InlineData("-f ogg -c:a libopus -fflags bitexact")]
    [InlineData("-f webm -c:a libopus")]
    [InlineData("-f webm -c:a libopus -live 1")]
    public void A_joined_file_gives_each_part_as_it_is_alone(string settings)
    {
        string first = _files.Encode(settings, seconds: 0.5001), second = _files.Encode(settings, channels: 2);
        string joined = _files.Join(first, second, first, first);
        float[] expected = [.. _files.Ours(first), .. _files.Ours(second), .. _files.Ours(first), .. _files.Ours(first)];

        Assert.Equal(expected, _files.Ours(joined));
        Assert.Equal(expected, _files.Piped(joined));
        Assert.Empty(_files.Log.Warnings);
    }

    [Fact]
    public void Parts_in_other_formats_and_at_other_rates_come_at_the_rate_of_the_first()
    {
        string sphere = _files.Folder["a.sph"];
        Peer.Run("sox", _files.Encode("-f wav", 8000), sphere);
        string[] parts =
        [
            _files.Encode("-f wav"), sphere, _files.Encode("-f mp3", 22_050), _files.Encode("-f ogg -c:a libopus"),
            _files.Encode("-f webm -c:a libopus -live 1"), _files.Encode("-f flac", 44_100),
        ];

        Assert.Equal(
            parts.SelectMany(part => Resampler.Convert(AudioFile.Read(part), 16_000).Samples.ToArray()),
            _files.Ours(_files.Join(parts)));
        Assert.Empty(_files.Log.Warnings);
    }

    [Fact]
    public void Skipping_passes_from_one_part_into_the_next()
    {
        string part = _files.Encode("-f wav", seconds: 1);
        using AudioStream audio = AudioFile.Open(_files.Join(part, part));
        audio.Skip(20_000);
        Assert.Equal(_files.Ours(part)[4000..], audio.ReadToEnd().Samples.ToArray());
    }

    [Fact]
    public void An_entry_of_an_archive_ends_where_its_header_says()
    {
        string part = _files.Encode("-f wav"), archive = _files.Join(part, _files.Save([.. "next "u8]), part);
        Waveform entry = AudioFile.Read(archive, new() { IsInArchive = true, Logger = _files.Log });
        Assert.Equal(_files.Ours(part), entry.Samples.ToArray());
        Assert.Empty(_files.Log.Warnings);
    }

    [Fact]
    public void Samples_beyond_the_size_in_a_WAV_header_are_read()
    {
        float[] samples = [.. Bursts(8000, 1).Select(sample => MathF.Round(sample * 32768) / 32768)];
        WavFile.Write(_files.Folder["a.wav"], new(samples, 8000));
        byte[] bytes = File.ReadAllBytes(_files.Folder["a.wav"]);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(4), 36 + 2048);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(40), 2048);

        Assert.Equal(samples, _files.Ours(_files.Save(bytes)));
        Assert.Contains("more samples than its header", Assert.Single(_files.Log.Warnings));
    }

    [Theory]
    [InlineData("-f flac")]
    [InlineData("-f mp3")]
    [InlineData("-f ogg -c:a libvorbis")]
    [InlineData("-f webm -c:a libopus")]
    public void Padding_is_passed_over_in_silence_and_other_bytes_with_a_warning(string settings)
    {
        string part = _files.Encode(settings), zeros = _files.Save(new byte[3000]);
        string junk = _files.Save([.. Enumerable.Range(0, 3000).Select(i => (byte)(i * i + 1))]);
        float[] twice = [.. _files.Ours(part), .. _files.Ours(part)];

        Assert.Equal(twice, _files.Ours(_files.Join(part, zeros, part, zeros)));
        Assert.Empty(_files.Log.Warnings);
        Assert.Equal(twice, _files.Ours(_files.Join(part, junk, part, junk)));
        Assert.Equal(2, _files.Log.Warnings.Count(warning => warning.Contains("left out", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("-f wav")]
    [InlineData("-f flac")]
    [InlineData("-f mp3")]
    [InlineData("-f ogg -c:a libopus")]
    public void A_later_part_that_cannot_be_read_is_refused_by_name(string settings) =>
        Assert.Matches("MP4/M4A.*joined on", Assert.Throws<InputException>(
            () => _files.Ours(_files.Join(_files.Encode(settings), _files.Encode("-f ipod")))).Message);

    [Theory]
    [InlineData("-f ogg -c:a libopus -page_duration 100000")]
    [InlineData("-f webm -c:a libopus")]
    [InlineData("-f webm -c:a libopus -live 1")]
    public void Opus_cut_short_gives_its_start_and_a_warning(string settings)
    {
        string whole = _files.Encode(settings, seconds: 2);
        byte[] bytes = File.ReadAllBytes(whole);

        float[] start = _files.Ours(_files.Save(bytes[..(bytes.Length * 3 / 4)]));

        Assert.InRange(start.Length, 48_000, 90_000);
        Assert.Equal(_files.Ours(whole)[..start.Length], start);
        Assert.Contains("cut short", Assert.Single(_files.Log.Warnings));
    }

    [Fact]
    public void A_missing_Ogg_page_is_named()
    {
        byte[] bytes = File.ReadAllBytes(_files.Encode("-f ogg -c:a libopus -page_duration 100000"));
        int[] pages = [.. Enumerable.Range(0, bytes.Length).Where(at => bytes.AsSpan(at).StartsWith("OggS"u8))];

        Assert.Equal(1.134, _files.Ours(_files.Save([.. bytes[..pages[5]], .. bytes[pages[6]..]])).Length / 48_000.0, 0.001);
        Assert.Contains("pages are missing", Assert.Single(_files.Log.Warnings));
    }
}
