using System.Globalization;

namespace AsrEngine.Data.Mixing;

/// <summary>Noises that need no recording. Their levels mean nothing, since mixing sets them.</summary>
internal static class GeneratedNoise
{
    public const string Choices = "white, pink, brown, swell, bursts, siren, band:LOW-HIGH";

    private const int Seconds = 60;

    private delegate float[] Generator(int rate, SeededRandom random);

    /// <summary>What makes a minute of the named noise at a given rate, or null if there is no such noise.</summary>
    public static Func<int, float[]>? Find(string name)
    {
        Generator? generate = name switch
        {
            "white" => White,
            "pink" => Pink,
            "brown" => (rate, random) => Butterworth.LowPass(1, 100, rate).Apply(White(rate, random)),
            "swell" => Swell,
            "bursts" => Bursts,
            "siren" => (rate, _) => Siren(rate),
            _ when name.StartsWith("band:", StringComparison.Ordinal) => Band(name),
            _ => null,
        };
        return generate is null ? null : rate => generate(rate, new SeededRandom(0, name));
    }

    private static float[] White(int rate, SeededRandom random) => random.WhiteNoise(Seconds * rate);

    /// <summary>Power falls as 1/f: a sum of first-order low-passes an octave apart, all of the same total power.</summary>
    private static float[] Pink(int rate, SeededRandom random)
    {
        float[] pink = new float[Seconds * rate];
        for (double corner = 20; corner < rate / 2; corner *= 2)
        {
            double pole = Math.Exp(-2 * Math.PI * corner / rate), gain = Math.Sqrt(1 - pole * pole), state = random.Normal();
            foreach (ref float sample in pink.AsSpan())
            {
                state = pole * state + gain * random.Normal();
                sample += (float)state;
            }
        }

        return pink;
    }

    /// <summary>Like surf or traffic: three bands whose levels drift by ±8 dB together and ±4 dB apart, over seconds.</summary>
    private static float[] Swell(int rate, SeededRandom random)
    {
        float[] pink = Pink(rate, random), together = Drift(rate, 1.5, random), swell = new float[pink.Length];
        foreach (var (low, high) in new[] { (0.0, 600.0), (600, 1800), (1800, rate) })
        {
            float[] band = Butterworth.BandPass(2, low, high, rate).Apply(pink), apart = Drift(rate, 0.8, random);
            for (int n = 0; n < swell.Length; n++)
            {
                swell[n] += (float)(band[n] * Levels.Amplitude(8 * together[n] + 4 * apart[n]));
            }
        }

        return swell;
    }

    /// <summary>A smooth curve between -1 and 1 that turns about every <paramref name="seconds"/>.</summary>
    private static float[] Drift(int rate, double seconds, SeededRandom random)
    {
        float[] curve = new float[Seconds * rate];
        double from = random.Uniform(-1, 1);
        for (int start = 0; start < curve.Length;)
        {
            int length = (int)(rate * seconds * random.Uniform(0.5, 1.5));
            double to = random.Uniform(-1, 1);
            for (int n = 0; n < length && start + n < curve.Length; n++)
            {
                curve[start + n] = (float)(from + (to - from) * (1 - Math.Cos(Math.PI * n / length)) / 2);
            }

            (from, start) = (to, start + length);
        }

        return curve;
    }

    /// <summary>Like clatter: a pink floor with two knocks a second, up to 18 dB above it, each in its own band.</summary>
    private static float[] Bursts(int rate, SeededRandom random)
    {
        float[] noise = Pink(rate, random);
        double floor = Levels.OfNoise(noise, rate);
        for (int start = 0; start < noise.Length; start += (int)(rate * random.Uniform(0.1, 0.9)))
        {
            double low = 150 * Math.Pow(2, random.Uniform(0, 3.5)), decay = rate * random.Uniform(0.02, 0.12);
            float[] knock = Butterworth.BandPass(2, low, low * random.Uniform(1.5, 4), rate)
                .Apply(random.WhiteNoise((int)(5 * decay)));
            double peak = floor * Levels.Amplitude(random.Uniform(6, 18)) / Levels.Rms(knock);
            for (int n = 0; n < knock.Length && start + n < noise.Length; n++)
            {
                noise[start + n] += (float)(peak * Math.Exp(-n / decay) * knock[n]);
            }
        }

        return noise;
    }

    /// <summary>A tone that sweeps from 500 to 3000 Hz and back every two seconds, and so visits every sub-band.</summary>
    private static float[] Siren(int rate)
    {
        float[] siren = new float[Seconds * rate];
        double phase = 0;
        for (int n = 0; n < siren.Length; n++)
        {
            double hertz = 1750 - 1250 * Math.Cos(Math.PI * n / rate);
            phase += 2 * Math.PI * hertz / rate;
            siren[n] = (float)Math.Sin(phase);
        }

        return siren;
    }

    private static Generator Band(string name)
    {
        if (name["band:".Length..].Split('-') is not [var first, var second]
            || !int.TryParse(first, CultureInfo.InvariantCulture, out int low)
            || !int.TryParse(second, CultureInfo.InvariantCulture, out int high)
            || low >= high)
        {
            throw new AsrException($"'{name}' is not a band. Give its edges in hertz, the lower first, as in band:300-900.");
        }

        if (high <= 300 || low >= 3400)
        {
            throw new AsrException($"'{name}' lies outside 300 to 3400 Hz, where the SNR is measured. Widen or move it.");
        }

        return (rate, random) => low < rate / 2
            ? Butterworth.BandPass(8, low, high, rate).Apply(White(rate, random))
            : throw new AsrException($"'{name}' lies above half the sample rate of the speech. Lower it.");
    }
}
