using System.Globalization;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Files;
using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Caching;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Benchmark.Demo;

/// <summary>Synthetic digits in generated noise, by the benchmark's protocol. The speech ships inside this assembly.</summary>
internal static class DemoCorpus
{
    public static SetCollection Open(int seed)
    {
        SpeechSet Strings(string part) => DigitStrings.Set(
            part, () => Takes(part), Fingerprint.OfBytes(Resources.Bytes($"{part}.ogg")), uses: 1, seed);

        Protocol protocol = new(
            seen: [Noise.Generated("pink"), Noise.Generated("swell")],
            unseen: [Noise.Generated("brown"), Noise.Generated("bursts")],
            generated: [Noise.Generated("white")],
            seed);
        return protocol.Sets(Strings("train"), Strings("dev"), Strings("test")) with
        {
            Caveat = "The speech is synthetic and the noise is generated. "
                + "For real speech in real noise, run: asr compare digits -o out",
        };
    }

    private static IEnumerable<Take> Takes(string part)
    {
        ByteReader file = new($"{part}.ogg", new MemoryStream(Resources.Bytes($"{part}.ogg")));
        using AudioStream stream = AudioFile.Open(file, options: null);
        Waveform audio = stream.ReadToEnd();
        int start = 0;
        foreach (string[] fields in Resources.Text($"{part}.tsv").TrimEnd().Split('\n').Select(line => line.Split('\t')))
        {
            int length = int.Parse(fields[2], CultureInfo.InvariantCulture);
            yield return new(Speaker: fields[0], Word: fields[1], audio with { Samples = audio.Samples.Slice(start, length) });
            start += length;
        }
    }
}
