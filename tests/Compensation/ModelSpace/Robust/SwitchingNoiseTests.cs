using AsrEngine.Compensation.ModelSpace.Robust;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.Tests.ModelSpace.Robust;

public class SwitchingNoiseTests
{
    [Fact]
    public void The_track_equals_a_sum_over_every_sequence_of_noises()
    {
        const int Frames = 6, Noises = 3;
        const float Stay = 0.8f, Scale = 0.5f;
        float[] shares = [0.6f, 0.3f, 0.1f];
        FrameMatrix scores = new Random(1).Frames(Frames, Noises, deviation: 3);
        int[][] sequences = [.. Enumerable.Range(0, 729)
            .Select(n => Enumerable.Range(0, Frames).Select(t => n / (int)Math.Pow(3, t) % 3).ToArray())];
        double Weight(int[] path, int unheard) => Enumerable.Range(0, Frames).Aggregate(1.0, (product, t) => product
            * (t == 0 ? shares[path[0]] : (1 - Stay) * shares[path[t]] + (path[t] == path[t - 1] ? Stay : 0))
            * (t == unheard ? 1 : Math.Exp(Scale * scores[t][path[t]])));
        double Probability(int t, int noise, int unheard) =>
            sequences.Where(path => path[t] == noise).Sum(path => Weight(path, unheard))
            / sequences.Sum(path => Weight(path, unheard));

        NoiseTrack track = NoiseTrack.Follow(scores, shares, Stay, Scale);

        for (int i = 0; i < Frames * Noises; i++)
        {
            var (t, noise) = Math.DivRem(i, Noises);
            Assert.Equal(Probability(t, noise, unheard: -1), track.Posteriors[t][noise], 1e-5);
            Assert.Equal(Probability(t, noise, unheard: t), track.Priors[t][noise], 1e-5);
        }
    }

    [Fact]
    public void The_scorer_mixes_the_noises_by_each_frames_priors_and_skips_one_that_never_sounds()
    {
        Random random = new(2);
        MixtureSet[] models = [random.Mixtures(4, [2, 3]), random.Mixtures(4, [2, 3])];
        FrameMatrix frames = random.Frames(20, 4);
        FrameMatrix priors = new(3, [.. Enumerable.Range(1, 20).SelectMany(t => new[] { t / 21f, 1 - t / 21f, 0 })]);
        float[] mixed = new float[IAcousticScorer.BlockFrames], first = [.. mixed], second = [.. mixed];

        IAcousticScorer[] under = [new GaussianScorer(models[0], frames), new GaussianScorer(models[1], frames), null];
        new SwitchingScorer(under, priors).Score(0, 20, [1], mixed);

        new GaussianScorer(models[0], frames).Score(0, 20, [1], first);
        new GaussianScorer(models[1], frames).Score(0, 20, [1], second);
        for (int t = 0; t < frames.Count; t++)
        {
            Assert.Equal(Math.Log(priors[t][0] * Math.Exp(first[t]) + priors[t][1] * Math.Exp(second[t])), mixed[t], 1e-4);
        }
    }
}
