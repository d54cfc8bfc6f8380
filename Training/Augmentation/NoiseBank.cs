using System.Numerics.Tensors;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Networks;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Training.Augmentation;

/// <summary>Noises as mel powers: the user's, made-up ones, and babble of the training speech. No two draws are alike.</summary>
internal sealed class NoiseBank
{
    private const double LongestRecording = 600, TalkSeconds = 20, SceneSeconds = 4;

    // Each is a share of the draws that those before it leave. The rest are wandering noise.
    private const double Babbling = 0.25, Recorded = 0.6, MadeUp = 0.6;

    private readonly MelSpace _space;
    private readonly MelPowers[] _recorded, _madeUp, _talkers;

    /// <param name="space">The front end.</param>
    /// <param name="speech">What the babble is made of.</param>
    /// <param name="noises">The user's.</param>
    /// <param name="scenes">How many to make up of each kind.</param>
    /// <param name="run">For its threads.</param>
    public NoiseBank(MelSpace space, AlignedSpeech speech, IReadOnlyList<Noise> noises, int scenes, TrainingRun run)
    {
        MelPowers Analyze(Noise noise)
        {
            ReadOnlySpan<float> samples = noise.At(space.Options.Rate);
            float[] kept = samples[..Math.Min(samples.Length, (int)(LongestRecording * space.Options.Rate))].ToArray();

            // A faint recording would otherwise be mostly dither.
            Levels.Scale(kept, 0.5 / TensorPrimitives.MaxMagnitude(kept));
            return space.Powers(kept);
        }

        _space = space;
        _recorded = [.. run.Map(noises, Analyze).Where(powers => powers.Frames > 0)];
        _madeUp = run.Map(
            [.. from seed in Enumerable.Range(0, scenes) from kind in Enum.GetValues<SoundKind>() select (kind, seed)],
            scene => Analyze(MadeUpNoise.Of(scene.kind, scene.seed, SceneSeconds)));
        _talkers = run.Map([.. Enumerable.Range(0, scenes)], seed => Talk(speech, new(seed, "talker")));
    }

    /// <summary>A noise at the level 1.</summary>
    public MelPowers Draw(int frames, SeededRandom random)
    {
        MelPowers noise = random.Uniform() < Babbling ? Babble(frames, random)
            : _recorded.Length > 0 && random.Uniform() < Recorded ? Varied(random.OneOf(_recorded), frames, random)
            : random.Uniform() < MadeUp ? Varied(random.OneOf(_madeUp), frames, random)
            : Wandering(frames, random);
        noise.Scale(1 / _space.Level(noise));
        return noise;
    }

    // A Gaussian process of unit variance that forgets its past in about so many frames.
    private static float[] Wander(int frames, double memory, SeededRandom random)
    {
        double keep = Math.Exp(-1 / memory), value = random.Normal();
        float[] values = random.WhiteNoise(frames, Math.Sqrt(1 - keep * keep));
        for (int t = 0; t < frames; t++)
        {
            values[t] = (float)(value = keep * value + values[t]);
        }

        return values;
    }

    // Pauses are cut, or a corpus of single words would give talk that is mostly silence. Half the excerpts run backwards, so
    // that babble holds sounds that the vocabulary lacks.
    private MelPowers Talk(AlignedSpeech speech, SeededRandom random)
    {
        MelPowers talk = new(_space.Bands, _space.Frames(TalkSeconds));
        for (int done = 0; done < talk.Frames;)
        {
            var (powers, classes) = speech.Draw(random);
            IEnumerable<int> spoken = Enumerable.Range(0, classes.Length).Where(t => classes[t] != StateClasses.Silence);
            int[] frames = MelPowers.Paced([.. spoken.DefaultIfEmpty()], random.Uniform(0.9, 1.6));
            frames.AsSpan(0, random.Below(2) * frames.Length).Reverse();
            MelPowers piece = powers.Pick(frames.AsSpan(0, Math.Min(frames.Length, talk.Frames - done)));
            piece = _space.Warp(piece, random.Uniform(0.85, 1.15));
            for (int b = 0; b < talk.Bands; b++)
            {
                piece[b].CopyTo(talk[b][done..]);
            }

            done += piece.Frames;
        }

        return talk;
    }

    private MelPowers Babble(int frames, SeededRandom random)
    {
        MelPowers sum = random.OneOf(_talkers).Stretch(frames, random);
        for (int others = 2 + random.Below(6); others > 0; others--)
        {
            _space.Mix(sum, random.OneOf(_talkers).Stretch(frames, random), MelSpace.Power(random.Uniform(-4, 4)), random);
        }

        _space.Colour(sum, 3, random);
        return sum;
    }

    // Another pace, pitch and colour make many noises of one.
    private MelPowers Varied(MelPowers source, int frames, SeededRandom random)
    {
        double pace = random.LogUniform(0.7, 1.5);
        MelPowers noise = source.Stretch((int)(frames * pace) + 1, random)
            .Pick([.. Enumerable.Range(0, frames).Select(t => (int)(t * pace))]);
        noise = _space.Warp(noise, random.LogUniform(0.75, 1.33));
        _space.Colour(noise, 5, random);
        return noise;
    }

    // From a steady hiss or rumble to gusts, whose low and high bands come and go partly apart.
    private MelPowers Wandering(int frames, SeededRandom random)
    {
        MelPowers noise = _space.Texture.Stretch(frames, random);
        double nepers = 1.6 * Math.Pow(random.Uniform(), 2), memory = _space.Frames(random.LogUniform(0.05, 1.5)) + 1;
        double perOctave = random.Uniform(-9, 1);
        float[] low = Wander(frames, memory, random), high = Wander(frames, memory, random), gains = new float[frames];
        for (int b = 0; b < noise.Bands; b++)
        {
            TensorPrimitives.Lerp<float>(low, high, 0.8f * b / noise.Bands, gains);
            TensorPrimitives.Multiply(gains, (float)nepers, gains);
            TensorPrimitives.Exp<float>(gains, gains);
            TensorPrimitives.Multiply(noise[b], gains, noise[b]);
            noise.Scale(b, MelSpace.Power(perOctave * Math.Log2(_space.Hertz(b) / 1000)));
        }

        _space.Colour(noise, 5, random);
        return noise;
    }
}
