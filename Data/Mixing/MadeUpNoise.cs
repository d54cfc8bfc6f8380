using System.Numerics;

namespace AsrEngine.Data.Mixing;

/// <summary>A kind of sound that is not speech, and that no steady noise describes.</summary>
internal enum SoundKind
{
    /// <summary>Things that are struck, and ring or thud: dishes, doors, shots.</summary>
    Clatter,

    /// <summary>Many tiny clicks: fire, rain, paper.</summary>
    Crackle,

    /// <summary>Beeps, whistles and cries, whose pitch may glide.</summary>
    Tones,

    /// <summary>Chords to a beat.</summary>
    Music,
}

/// <summary>Sounds made up for training. Each seed gives another scene of its kind, over a faint hiss.</summary>
internal sealed class MadeUpNoise
{
    private readonly float[] _samples;
    private readonly int _rate;
    private readonly SeededRandom _random;

    private MadeUpNoise(double seconds, int rate, SeededRandom random) =>
        (_samples, _rate, _random) = (new float[(int)(seconds * rate)], rate, random);

    private double Seconds => (double)_samples.Length / _rate;

    private double Highest => 0.45 * _rate;

    public static Noise Of(SoundKind kind, int seed, double seconds = 6) => new(
        $"{kind}-{seed}",
        FormattableString.Invariant($"{kind} {seed} {seconds}"),
        [],
        rate => new MadeUpNoise(seconds, rate, new(seed, $"{kind}")).Make(kind));

    private float[] Make(SoundKind kind)
    {
        Action add = kind switch
        {
            SoundKind.Clatter => AddClatter,
            SoundKind.Crackle => AddCrackle,
            SoundKind.Tones => AddTones,
            _ => AddMusic,
        };
        add();
        float[] hiss = Butterworth.LowPass(1, Between(100, 2000), _rate).Apply(_random.WhiteNoise(_samples.Length));
        Levels.Add(_samples, hiss, Levels.Rms(_samples) / Levels.Rms(hiss) * Softer(10, 35));
        return _samples;
    }

    private void AddClatter()
    {
        double gap = Between(0.08, 0.6), ringing = _random.Uniform(), pitch = Between(150, 2500);
        for (double time = 0; time < Seconds; time += Wait(gap))
        {
            double level = Softer(0, 20), low = Math.Min(pitch * Between(0.3, 2), Highest / 2);
            AddBurst(time, level, low, low * Between(2, 30), Between(0.005, 0.15));
            for (int modes = _random.Uniform() < ringing ? 2 + _random.Below(6) : 0; modes > 0; modes--)
            {
                AddRinging(time, level * Softer(0, 15), Between(low, Highest), Between(0.02, 0.2));
            }
        }
    }

    private void AddCrackle()
    {
        double gap = Between(0.003, 0.08), low = Between(100, Highest / 3);
        float[] clicks = new float[_samples.Length];
        for (double time = 0; time < Seconds; time += Wait(gap))
        {
            clicks[(int)(time * _rate)] = (float)(_random.Normal() * Math.Exp(_random.Normal()));
        }

        Levels.Add(_samples, Butterworth.BandPass(2, low, low * Between(2, 30), _rate).Apply(clicks));
    }

    private void AddTones()
    {
        double pitch = Between(250, 2500), length = Between(0.06, 1), gap = Between(0.05, 0.6);
        double glide = _random.Below(3) == 0 ? 0 : _random.Uniform(0, 0.5), resonance = Between(500, 3000);
        int harmonics = 1 + _random.Below(10);
        for (double time = 0; time < Seconds; time += Wait(gap))
        {
            double seconds = length * Between(0.6, 1.6), hertz = pitch * Math.Exp(glide * _random.Normal() / 2);
            double rise = glide * _random.Normal(), arch = glide * _random.Normal(), level = Softer(0, 10);
            for (int k = 1; k <= harmonics; k++)
            {
                double octavesOff = Math.Log2(k * hertz / resonance);
                AddGlide(time, level * Softer(0, 10) / (1 + 2 * octavesOff * octavesOff), k * hertz, seconds, rise, arch);
            }

            time += seconds;
        }
    }

    private void AddMusic()
    {
        int[] scale = [0, 2, 4, 5, 7, 9, 11];
        double beat = Between(0.15, 0.6), key = Between(80, 250), decay = Between(0.08, 0.4), dullness = _random.Uniform(0.5, 2);
        double drums = _random.Below(2) * Softer(0, 15);
        for (double time = 0; time < Seconds; time += beat * (1 + _random.Below(2)))
        {
            AddBurst(time, drums, Between(50, Highest / 2), Highest, Between(0.01, 0.06));
            for (int notes = 1 + _random.Below(4); notes > 0; notes--)
            {
                double hertz = key * Math.Pow(2, _random.Below(3) + scale[_random.Below(scale.Length)] / 12.0);
                for (int k = 1; k <= 8; k++)
                {
                    AddRinging(time, Softer(0, 8) / Math.Pow(k, dullness), k * hertz, decay / Math.Sqrt(k));
                }
            }
        }
    }

    /// <summary>A band of noise that dies away by a neper in <paramref name="decay"/> seconds.</summary>
    private void AddBurst(double time, double level, double low, double high, double decay)
    {
        Span<float> span = From(time, 5 * decay);
        float[] band = Butterworth.BandPass(2, low, high, _rate).Apply(_random.WhiteNoise(span.Length));
        double gain = level / Levels.Rms(band), fade = Math.Exp(-1 / (decay * _rate));
        for (int n = 0; n < span.Length; n++, gain *= fade)
        {
            span[n] += (float)(gain * band[n]);
        }
    }

    private void AddRinging(double time, double level, double hertz, double decay)
    {
        Complex value = level, step = Complex.FromPolarCoordinates(Math.Exp(-1 / (decay * _rate)), 2 * Math.PI * hertz / _rate);
        foreach (ref float sample in From(time, hertz < Highest ? 5 * decay : 0))
        {
            sample += (float)(value *= step).Imaginary;
        }
    }

    /// <summary>A tone whose log pitch follows a parabola: it climbs by the rise, and bulges by the arch.</summary>
    private void AddGlide(double time, double level, double hertz, double seconds, double rise, double arch)
    {
        const int Piece = 32;
        Span<float> span = From(time, seconds);
        Complex phase = 1;
        for (int start = 0; start < span.Length; start += Piece)
        {
            double x = (start + 0.5) / span.Length, now = hertz * Math.Exp(rise * x + 2 * arch * x * (1 - x));
            double gain = now < Highest ? level * Math.Min(1, 10 * Math.Min(x, 1 - x)) : 0;
            Complex step = Complex.FromPolarCoordinates(1, 2 * Math.PI * now / _rate);
            foreach (ref float sample in span.Slice(start, Math.Min(Piece, span.Length - start)))
            {
                sample += (float)(gain * (phase *= step).Imaginary);
            }
        }
    }

    private Span<float> From(double time, double seconds)
    {
        int start = (int)(time * _rate);
        return _samples.AsSpan(start, Math.Min((int)(seconds * _rate), _samples.Length - start));
    }

    private double Between(double low, double high) => _random.LogUniform(low, high);

    private double Softer(double leastDecibels, double mostDecibels) =>
        Levels.Amplitude(-_random.Uniform(leastDecibels, mostDecibels));

    /// <summary>The time to the next event of a Poisson process.</summary>
    private double Wait(double mean) => -mean * Math.Log(1 - _random.Uniform());
}
