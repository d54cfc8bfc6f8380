using AsrEngine.Data.Audio;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;

namespace AsrEngine.Cli.Inspection;

/// <summary>Facts about audio and features.</summary>
internal static class SignalFacts
{
    public static Facts OfAudio(ByteReader input, AudioOptions options)
    {
        using AudioDecoder audio = AudioFile.Open(input, options);
        (long frames, double rms, double peak) = Measure(audio);
        return new("audio")
        {
            ["format"] = audio.Format,
            ["rate"] = audio.Rate,
            ["channels"] = audio.Channels,
            ["frames"] = frames,
            ["seconds"] = (double)frames / audio.Rate,
            ["rms"] = rms,
            ["peak"] = peak,
        };
    }

    public static (long Samples, double Rms, double Peak) Measure(AudioStream audio)
    {
        Span<float> block = stackalloc float[4096];
        (long samples, double squares, double peak) = (0, 0, 0);
        for (int count; (count = audio.Read(block)) > 0; samples += count)
        {
            foreach (double sample in block[..count])
            {
                (squares, peak) = (squares + sample * sample, Math.Max(peak, Math.Abs(sample)));
            }
        }

        return (samples, Math.Sqrt(squares / Math.Max(samples, 1)), peak);
    }

    public static Facts OfHtk(string path)
    {
        HtkFeatures features = HtkFeatures.Read(path);
        Facts facts = new("features") { ["format"] = "HTK", ["kind"] = features.Kind.ToString(), ["period"] = features.Period };
        return WithShape(facts, features.Frames);
    }

    public static Facts OfNpy(string path) => WithShape(new("features") { ["format"] = "NumPy" }, NpyFile.Read(path));

    public static Facts OfArchive(string path)
    {
        var entries = KaldiArchive.Read(path)
            .Select(entry => (entry.Key, entry.Frames.Count, entry.Frames.Width, Rms: Rms(entry.Frames))).ToList();
        return new("features")
        {
            ["format"] = "Kaldi archive",
            ["entries"] = entries.Count,
            ["frames"] = entries.Sum(entry => (long)entry.Count),
            ["dimension"] = entries.Max(entry => entry.Width),
            ["firstKey"] = entries[0].Key,
            ["firstFrames"] = entries[0].Count,
            ["firstRms"] = entries[0].Rms,
        };
    }

    private static Facts WithShape(Facts facts, FrameMatrix frames)
    {
        (facts["frames"], facts["dimension"], facts["rms"]) = (frames.Count, frames.Width, Rms(frames));
        return facts;
    }

    /// <summary>Of the first column.</summary>
    private static double Rms(FrameMatrix frames) =>
        Math.Sqrt(Enumerable.Range(0, frames.Count).Sum(t => (double)frames[t][0] * frames[t][0]) / Math.Max(frames.Count, 1));
}
