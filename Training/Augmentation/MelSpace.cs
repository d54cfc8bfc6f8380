using System.Numerics.Tensors;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;

namespace AsrEngine.Training.Augmentation;

/// <summary>
/// Goes between a front end's log mel energies and powers. The unit of power is what white noise at full scale gives in that
/// band, which undoes the pre-emphasis and the filters' widths.
/// </summary>
internal sealed class MelSpace
{
    private const double TextureSeconds = 20, TextureDeviation = 0.1;

    private readonly FeatureExtractor _frontEnd;
    private readonly float _exponent;
    private readonly float[] _logUnits, _levelWeights;
    private readonly double[] _hertz;

    public MelSpace(FeatureExtractor frontEnd)
    {
        (_frontEnd, _exponent) = (frontEnd, frontEnd.Options.Spectrum == SpectrumKind.Magnitude ? 2 : 1);
        _hertz = [.. Enumerable.Range(-1, Bands + 2).Select(band => MelScale.CentreHertz(Options, band))];
        _logUnits = new float[Bands];
        Texture = Powers(new SeededRandom(0, "texture").WhiteNoise((int)(TextureSeconds * Options.Rate), TextureDeviation));
        for (int b = 0; b < Bands; b++)
        {
            float mean = TensorPrimitives.Sum(Texture[b]) / Texture.Frames;
            _logUnits[b] = MathF.Log(mean / (float)(TextureDeviation * TextureDeviation));
            Texture.Scale(b, 1 / mean);
        }

        // Levels are those of the telephone band, as everywhere. The other bands count a little, in case there are only those.
        double Weight(int b) => (Hertz(b + 1) - Hertz(b - 1)) / Options.Rate * (Hertz(b) is > 300 and < 3400 ? 1 : 0.01);
        _levelWeights = [.. Enumerable.Range(0, Bands).Select(b => (float)Weight(b))];
    }

    public FrontEndOptions Options => _frontEnd.Options;

    public int Bands => Options.MelBands;

    /// <summary>White noise of power 1: how a band's power varies by chance from frame to frame.</summary>
    public MelPowers Texture { get; }

    /// <summary>The power of the dither, which is all that silence holds.</summary>
    public double Floor => Math.Pow(Options.Dither / 32768, 2);

    public static double Power(double decibels) => Math.Pow(10, decibels / 10);

    /// <summary>A band's centre. Bands -1 and <see cref="Bands"/> are the edges.</summary>
    public double Hertz(int band) => _hertz[band + 1];

    public int Frames(double seconds) => (int)(seconds / Options.FrameSeconds);

    /// <summary>The mean square of the samples in the telephone band, where full scale is 1.</summary>
    public double Level(MelPowers powers) =>
        Enumerable.Range(0, Bands).Sum(b => (double)_levelWeights[b] * TensorPrimitives.Sum(powers[b])) / powers.Frames;

    public MelPowers Powers(float[] samples) => Powers(_frontEnd.Extract(new Waveform(samples, Options.Rate)).Mel!);

    public MelPowers Powers(FrameMatrix mel)
    {
        MelPowers powers = new(Bands, mel.Count);
        ReadOnlySpan<float> values = mel.Values;
        for (int b = 0; b < Bands; b++)
        {
            Span<float> band = powers[b];
            for (int t = 0; t < band.Length; t++)
            {
                band[t] = _exponent * values[t * mel.Width + b] - _logUnits[b];
            }
        }

        TensorPrimitives.Exp<float>(powers.Values, powers.Values);
        return powers;
    }

    /// <summary>The log mel energies that the front end would give. The powers are overwritten.</summary>
    public FrameMatrix LogMel(MelPowers powers)
    {
        FrameMatrix mel = new(Bands, powers.Frames);
        Span<float> values = mel.Values;
        TensorPrimitives.Max<float>(powers.Values, 1e-30f, powers.Values);
        TensorPrimitives.Log<float>(powers.Values, powers.Values);
        for (int b = 0; b < Bands; b++)
        {
            ReadOnlySpan<float> band = powers[b];
            for (int t = 0; t < band.Length; t++)
            {
                values[t * mel.Width + b] = (band[t] + _logUnits[b]) / _exponent;
            }
        }

        TensorPrimitives.Max<float>(values, MathF.Log(MelScale.EnergyFloor), values);
        return mel;
    }

    /// <summary>Adds gain times another sound, and their cross term: Y = S + N + a sqrt(S N), with a random a.</summary>
    public void Mix(MelPowers sum, MelPowers other, double gain, SeededRandom random)
    {
        // The difference of two textures has the mean and the variance of a: 0, and 2 / the band's independent bins.
        const float MostCancelled = -1.8f;
        float[] a = Texture.Stretch(sum.Frames, random).Values, root = Texture.Stretch(sum.Frames, random).Values;
        TensorPrimitives.Subtract(a, root, a);
        TensorPrimitives.Max<float>(a, MostCancelled, a);
        TensorPrimitives.Multiply(sum.Values, other.Values, root);
        TensorPrimitives.Sqrt<float>(root, root);
        TensorPrimitives.Multiply(a, root, a);
        TensorPrimitives.MultiplyAdd(a, (float)Math.Sqrt(gain), sum.Values, sum.Values);
        sum.Add(other, gain);
    }

    /// <summary>Multiplies the bands by a smooth random curve, whose tilt has this deviation in decibels at the ends.</summary>
    public void Colour(MelPowers powers, double decibels, SeededRandom random)
    {
        const int Terms = 6;
        double[] sizes = [.. Enumerable.Range(1, Terms).Select(k => decibels * random.Normal() / Math.Pow(k, 0.7))];
        for (int b = 0; b < Bands; b++)
        {
            double curve = 0;
            for (int k = 0; k < Terms; k++)
            {
                curve += sizes[k] * Math.Cos(Math.PI * (k + 1) * (b + 0.5) / Bands);
            }

            powers.Scale(b, Power(curve));
        }
    }

    /// <summary>The sound with every frequency multiplied by a factor. The powers are overwritten.</summary>
    public MelPowers Warp(MelPowers powers, double factor)
    {
        // Interpolating the logs keeps a formant's skirts steep.
        MelPowers warped = new(Bands, powers.Frames);
        TensorPrimitives.Log<float>(powers.Values, powers.Values);
        for (int b = 0; b < Bands; b++)
        {
            double source = Math.Clamp(MelScale.BandAt(Options, Hertz(b) / factor), 0, Bands - 1);
            int below = (int)source, above = Math.Min(below + 1, Bands - 1);
            TensorPrimitives.Lerp(powers[below], powers[above], (float)(source - below), warped[b]);
        }

        TensorPrimitives.Exp<float>(warped.Values, warped.Values);
        return warped;
    }
}
