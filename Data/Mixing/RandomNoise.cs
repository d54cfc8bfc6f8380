using System.Numerics.Tensors;

namespace AsrEngine.Data.Mixing;

/// <summary>
/// Noise made up for training, different for every utterance: octave bands of random level, each of which wanders at a random
/// pace and by a random amount. It runs from a steady hiss or rumble to a restless babble.
/// </summary>
/// <remarks>Immutable. The bands are filtered once, and each utterance reads them from places of its own.</remarks>
internal sealed class RandomNoise(int rate)
{
    private const double LowestCentre = 100, NodesPerSecond = 100, MostWanderDecibels = 6;
    private const int BandsPerOctave = 3, BandSeconds = 8;

    private readonly (float[] Samples, double Level)[] _bands =
    [
        .. Enumerable.Range(0, 20 * BandsPerOctave)
            .Select(band => LowestCentre * Math.Pow(2, (double)band / BandsPerOctave))
            .TakeWhile(centre => centre * 0.7 < rate / 2.0)
            .Select(centre => Butterworth.BandPass(2, centre * 0.7, centre * 1.4, rate)
                .Apply(new SeededRandom((int)centre).WhiteNoise(BandSeconds * rate)))
            .Select(band => (band, Levels.OfNoise(band, rate))),
    ];

    /// <summary>Adds noise whose expected level, as <see cref="Levels.OfNoise"/> measures it, is the one given.</summary>
    public void AddTo(Span<float> samples, double level, SeededRandom random)
    {
        int step = (int)(rate / NodesPerSecond), nodes = samples.Length / step + 1;
        double restlessness = MostWanderDecibels * Math.Pow(random.Uniform(), 2), seconds = 0.05 * Math.Pow(30, random.Uniform());
        double[] together = Wander(nodes, seconds, random);
        double decibels = 0, slope = random.Uniform(-9, 1), power = 0;
        List<(float[] Samples, double[] Gains)> octaves = [];
        for (int band = random.Below(BandsPerOctave); band < _bands.Length; band += BandsPerOctave)
        {
            double mean = (decibels += slope) + 3 * random.Normal();
            double[] apart = Wander(nodes, seconds, random);
            double[] gains = [.. together.Zip(apart, (a, b) => Levels.Amplitude(mean + restlessness * 0.7 * (a + b)))];
            power += gains.Average(gain => gain * gain) * _bands[band].Level * _bands[band].Level;
            octaves.Add((_bands[band].Samples, gains));
        }

        foreach (var (band, gains) in octaves)
        {
            for (int node = 0, start = random.Below(band.Length); node < nodes; node++)
            {
                Span<float> piece = samples.Slice(node * step, Math.Min(step, samples.Length - node * step));
                ReadOnlySpan<float> source = band.AsSpan((start + node * step) % (band.Length - step), piece.Length);
                TensorPrimitives.MultiplyAdd(source, (float)(gains[node] * level / Math.Sqrt(power)), piece, piece);
            }
        }
    }

    // A Gaussian process of unit variance that forgets its past in about so many seconds.
    private static double[] Wander(int nodes, double seconds, SeededRandom random)
    {
        double memory = Math.Exp(-1 / (seconds * NodesPerSecond)), value = random.Normal();
        return
        [
            .. Enumerable.Range(0, nodes).Select(_ => value = memory * value + Math.Sqrt(1 - memory * memory) * random.Normal()),
        ];
    }
}
