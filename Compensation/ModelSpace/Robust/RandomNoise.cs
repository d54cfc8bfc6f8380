using AsrEngine.Data.Mixing;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// Noise made up for training, different for every utterance: octave bands of random level, each of which wanders at a random
/// pace and by a random amount. It runs from a steady hiss or rumble to a restless babble.
/// </summary>
internal static class RandomNoise
{
    private const double LowestCentre = 125, NodesPerSecond = 100, MostWanderDecibels = 6;

    public static float[] Make(int length, int rate, SeededRandom random)
    {
        float[] noise = new float[length], whiteTwice = new float[2 * length];
        foreach (ref float sample in whiteTwice.AsSpan(0, length))
        {
            sample = (float)random.Uniform(-1, 1);
        }

        whiteTwice.AsSpan(0, length).CopyTo(whiteTwice.AsSpan(length));
        int nodes = (int)(length * NodesPerSecond / rate) + 2;
        double restlessness = MostWanderDecibels * Math.Pow(random.Uniform(), 2), seconds = 0.05 * Math.Pow(30, random.Uniform());
        double[] together = Wander(nodes, seconds, random);
        double decibels = 0, slope = random.Uniform(-9, 1);
        for (double centre = LowestCentre * random.Uniform(0.7, 1.4); centre * 0.7 < rate / 2.0; centre *= 2)
        {
            double level = (decibels += slope) + 3 * random.Normal();
            double[] apart = Wander(nodes, seconds, random);
            float[] gains = [.. together.Zip(apart, (a, b) => (float)Levels.Amplitude(level + restlessness * 0.7 * (a + b)))];

            // Each band reads the white noise from a place of its own, which makes the bands independent.
            int start = random.Below(length);
            float[] band = Butterworth.BandPass(2, centre * 0.7, centre * 1.4, rate).Apply(whiteTwice.AsSpan(start, length));
            float step = (float)(NodesPerSecond / rate);
            for (int n = 0; n < length; n++)
            {
                noise[n] += band[n] * gains[(int)(n * step)];
            }
        }

        return noise;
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
