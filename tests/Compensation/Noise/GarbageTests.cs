using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;
using static AsrEngine.Compensation.Tests.Noise.NoisyWorld;

namespace AsrEngine.Compensation.Tests.Noise;

public class GarbageTests
{
    private const int Block = IAcousticScorer.BlockFrames, Silence = 0, Word = 1;

    private static readonly bool[] IsFiller = [true, false];

    [Fact]
    public void Garbage_adds_to_the_likelihood_of_fillers_alone()
    {
        Random random = new(1);
        MixtureSet states = random.Mixtures(3, [2, 3]);
        FrameMatrix frames = new(3, random.Normals(3 * 40));
        float[] garbage = [.. random.Normals(40).Select(x => 2 * x - 5)], scores = new float[2 * Block];

        new GarbageScorer(new GaussianScorer(states, frames), frames, IsFiller, _ => garbage).Score(Block, 8, [0, 1], scores);

        for (int t = Block; t < frames.Count; t++)
        {
            double Plain(int state) => PlainDensity.OfMixture(states, state, frames[t].ToArray());
            Assert.Equal(Math.Log(Plain(Silence) + Math.Exp(garbage[t])), scores[t - Block], 1e-3);
            Assert.Equal(Math.Log(Plain(Word)), scores[t], 1e-3);
        }
    }

    [Fact]
    public void A_sound_passes_for_a_pause_if_it_recurs_in_the_pauses_and_not_if_it_is_only_itself()
    {
        NoisyWorld world = new();
        FrameMatrix frames = new(Dimension, world.Random.Normals(Dimension * 200));
        float[] knock = world.Random.Normals(Dimension, 4), once = world.Random.Normals(Dimension, 4);
        Array.ForEach([20, 90, 180], t => knock.CopyTo(frames[t]));
        Array.ForEach([50, 51], t => once.CopyTo(frames[t]));
        float[] scores = [.. Enumerable.Repeat(-1000f, frames.Count)];

        new PauseModel([.. Enumerable.Range(0, 150)]).AddTo(scores, frames, world.Geometry.Quiet);

        Assert.True(scores[180] > scores[50] + 50, $"{scores[180]} {scores[50]}");
        Assert.Equal(scores[180] - Math.Log(2), scores[20], 1e-2);
    }

    [Theory]
    [InlineData(300, 100, true)]
    [InlineData(60, 100, false)]
    [InlineData(300, 0, false)]
    public void Only_pauses_far_from_a_word_are_learned_from(int silent, int spoken, bool isFound)
    {
        Occupation[] path =
            [.. Enumerable.Range(0, silent + spoken).Select(t => new Occupation(t, t < spoken ? Word : Silence, 1))];

        Assert.Equal(isFound, PauseModel.Find(new(path, 0), IsFiller) is not null);
    }
}
