using System.Runtime.InteropServices;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using static AsrEngine.Data.Tests.Audio.Recordings;

namespace AsrEngine.Data.Tests.Audio;

/// <summary>Silent channels, samples on the wrong scale, and clipping.</summary>
public sealed class LevelTests : IDisposable
{
    private static readonly float[] Speech = [.. Bursts(16_000, 2).Select(sample => MathF.Round(sample * 32768) / 32768)];

    private readonly Recordings _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("-f wav")]
    [InlineData("-f flac")]
    [InlineData("-f mp3")]
    [InlineData("-f ogg -c:a libvorbis")]
    [InlineData("-f webm -c:a libopus")]
    public void Faint_hiss_on_the_left_gives_way_to_the_right_unless_it_is_asked_for_or_piped(string settings)
    {
        string path = Stereo(new Random(1).Normals(Speech.Length, 1e-4), Speech, settings);

        Assert.Equal(_files.Ours(path, channel: 1), _files.Ours(path));
        Assert.Contains("so channel 1 is read", Assert.Single(_files.Log.Warnings));
        Assert.Equal(_files.Ours(path, channel: 0), _files.Piped(path));
        Assert.Equal(2, _files.Log.Warnings.Count(warning => warning.Contains("Choose that", StringComparison.Ordinal)));
    }

    [Fact]
    public void The_left_side_of_a_call_is_read_though_it_speaks_late_and_softly()
    {
        float[] left = [.. new float[20 * Speech.Length], .. Speech.Select(sample => sample / 2)];
        float[] right = [.. Enumerable.Repeat(Speech, 21).SelectMany(each => each)];
        Assert.Equal(left, _files.Ours(Stereo(left, right, "-f wav -c:a pcm_f32le")));
        Assert.Empty(_files.Log.Warnings);
    }

    [Theory]
    [InlineData("pcm_f32le", 15, "high")]
    [InlineData("pcm_f64le", 23, "high")]
    [InlineData("pcm_f32le", 31, "high")]
    [InlineData("pcm_s32le", -16, "low")]
    public void Samples_on_another_scale_are_mended_in_a_file_and_named_on_a_pipe(string codec, int exponent, string level)
    {
        float[] expected = [.. Enumerable.Range(0, 40_000).Select(i => (i % 3 - 1) / 32768f), .. Speech];
        string path = _files.Encode([.. expected.Select(sample => MathF.ScaleB(sample, exponent))], $"-f wav -c:a {codec}");

        Assert.Equal(expected, _files.Ours(path));
        Assert.Empty(_files.Log.Warnings);
        _files.Piped(path);
        Assert.Contains($"level is too {level}", Assert.Single(_files.Log.Warnings));
    }

    [Theory]
    [InlineData("-f wav -c:a pcm_s24le", 1 / 256f, "level is too low")]
    [InlineData("-f wav -c:a pcm_f32le", 1 / 32768f, "level is too low")]
    [InlineData("-f wav", 10, "heavily clipped")]
    [InlineData("-f wav -c:a pcm_mulaw", 10, "heavily clipped")]
    [InlineData("-f flac", 10, "heavily clipped")]
    [InlineData("-f mp3", 10, "heavily clipped")]
    public void A_level_that_cannot_be_mended_is_named(string settings, float gain, string named)
    {
        _files.Ours(_files.Encode([.. Speech.Select(sample => Math.Clamp(gain * sample, -1, 1))], settings));
        Assert.Contains(named, Assert.Single(_files.Log.Warnings));
    }

    [Fact]
    public void A_file_of_a_corpus_is_named_once_however_often_it_is_read()
    {
        string path = _files.Encode([.. Speech.Select(sample => 10 * sample)], "-f wav");
        var source = (AudioSource)CorpusReader.Read(path, new() { Logger = _files.Log }).Single().Source;
        for (int pass = 0; pass < 3; pass++)
        {
            using AudioStream audio = source.Open();
            audio.ReadToEnd();
        }

        Assert.Contains("heavily clipped", Assert.Single(_files.Log.Warnings));
    }

    [Theory]
    [InlineData(0.05f)]
    [InlineData(10)]
    public void Floats_that_are_soft_or_pass_full_scale_are_left_as_they_are(float gain)
    {
        float[] samples = [.. Speech.Select(sample => gain * sample)];
        AudioOptions floats = new() { Raw = new(16_000, SampleEncoding.SinglePrecision), Logger = _files.Log };
        string path = _files.Save([.. MemoryMarshal.AsBytes(samples.AsSpan())]);
        Assert.Equal(samples, AudioFile.Read(path, floats).Samples.ToArray());
        Assert.Empty(_files.Log.Warnings);
    }

    private string Stereo(float[] left, float[] right, string settings) =>
        _files.Encode([.. left.Zip(right).SelectMany(pair => new[] { pair.First, pair.Second })], settings, channels: 2);
}
