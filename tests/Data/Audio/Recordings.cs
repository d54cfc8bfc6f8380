using System.Runtime.InteropServices;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Tests.Audio;

/// <summary>Makes audio files with ffmpeg, and reads them with it and with our decoders.</summary>
internal sealed class Recordings : IDisposable
{
    private int _files;

    public TempFolder Folder { get; } = new();

    public WarningLog Log { get; } = new();

    /// <summary>How far the difference lies below the expected signal, in decibels.</summary>
    public static double Snr(float[] expected, float[] actual)
    {
        Assert.Equal(expected.Length, actual.Length);
        double error = expected.Zip(actual, (a, b) => (double)(a - b) * (a - b)).Sum();
        return error == 0 ? double.PositiveInfinity : 10 * Math.Log10(expected.Sum(a => (double)a * a) / error);
    }

    /// <summary>Bursts of a rising tone and noise, for long and short blocks. Each channel pauses at its own times.</summary>
    public static float[] Bursts(int rate, double seconds, int channels = 1)
    {
        Random random = new(rate);
        return [.. Enumerable.Range(0, (int)(rate * seconds) * channels).Select(i =>
        {
            double time = (double)(i / channels) / rate + 0.13 * (i % channels), t = time % 0.7;
            return t > 0.45 ? 0 : (float)(0.3 * Math.Sin(300 * t + 3000 * t * t) + 0.1 * Math.Exp(-40 * t) * random.Normal());
        })];
    }

    public void Dispose() => Folder.Dispose();

    public string Encode(string settings, int rate = 16_000, int channels = 1, double seconds = 1.234) =>
        Encode(Bursts(rate, seconds, channels), settings, rate, channels);

    public string Encode(float[] interleaved, string settings, int rate = 16_000, int channels = 1)
    {
        string raw = Save(MemoryMarshal.AsBytes(interleaved.AsSpan()).ToArray());
        return Ffmpeg($"-f f32le -ar {rate} -ac {channels}", raw, settings);
    }

    public string Ffmpeg(string before, string input, string after)
    {
        const StringSplitOptions Words = StringSplitOptions.RemoveEmptyEntries;
        string output = Folder[$"{_files++}"];
        Peer.Run("ffmpeg", ["-v", "error", .. before.Split(' ', Words), "-i", input, .. after.Split(' ', Words), output]);
        return output;
    }

    /// <summary>Each channel as ffmpeg decodes it.</summary>
    public float[][] Theirs(string path, int channels = 1, string decoder = "")
    {
        float[] all = MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(Ffmpeg(decoder, path, "-f f32le"))).ToArray();
        return [.. Enumerable.Range(0, channels).Select(channel => all.Where((_, i) => i % channels == channel).ToArray())];
    }

    public float[] Ours(string path, int? channel = null) =>
        AudioFile.Read(path, new() { Channel = channel, Logger = Log }).Samples.ToArray();

    /// <summary>The same from a pipe, which can be read only once.</summary>
    public float[] Piped(string path)
    {
        ByteReader pipe = new("pipe", new Trickle(File.ReadAllBytes(path)));
        using AudioStream audio = AudioFile.Open(pipe, new() { Logger = Log });
        return audio.ReadToEnd().Samples.ToArray();
    }

    public string Save(byte[] bytes) => Folder.Write($"{_files++}", bytes);

    public string Join(params string[] paths) => Save([.. paths.SelectMany(File.ReadAllBytes)]);
}
