using System.Numerics.Tensors;
using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Networks;
using AsrEngine.Training.Networks;

namespace AsrEngine.Training.Augmentation;

/// <summary>
/// Makes a new example of the training speech at every draw: another speed and voice, pauses, a channel, a room, noises, a band
/// limit and a level. All of it is done to mel powers, at a small part of what it would cost on samples.
/// </summary>
internal sealed class Augmenter(MelSpace space, AlignedSpeech speech, NoiseBank noises, IReadOnlyList<Reverberator> rooms)
{
    // The shares of the examples that get each treatment.
    private const double NoSpeech = 0.04, Paused = 0.25, Reverberant = 0.35, Noisy = 0.75, TwoNoises = 0.3;
    private const double Narrowband = 0.12, Masked = 0.2;

    public Example Draw(SeededRandom random)
    {
        bool Chance(double share) => random.Uniform() < share;

        var (powers, classes) = Retimed(speech.Draw(random), Chance(Paused), random);
        powers = space.Warp(powers, Math.Exp(0.06 * random.Normal()));
        space.Colour(powers, decibels: 3, random);
        powers = Chance(Reverberant) ? random.OneOf(rooms).Apply(powers, random.LogUniform(0.7, 1.7), random) : powers;
        bool hasSpeech = !Chance(NoSpeech);
        if (!hasSpeech)
        {
            Array.Clear(powers.Values);
            Array.Fill(classes, StateClasses.Silence);
        }

        for (int count = hasSpeech && !Chance(Noisy) ? 0 : Chance(TwoNoises) ? 2 : 1; count > 0; count--)
        {
            double snr = count > 1 ? random.Uniform(5, 30) : random.Uniform(0, 22);
            space.Mix(powers, noises.Draw(powers.Frames, random), MelSpace.Power(-snr), random);
        }

        if (Chance(Narrowband))
        {
            LimitBand(powers, random);
        }

        // Most recordings lie near -28 dB of full scale, and few beyond -50 or -5.
        powers.Scale(MelSpace.Power(random.Uniform(-36, -12) + random.Uniform(-16, 8)));
        powers.Add(space.Texture.Stretch(powers.Frames, random), space.Floor);
        FrameMatrix mel = space.LogMel(powers);
        if (Chance(Masked))
        {
            MaskBands(mel, random);
        }

        return new(mel, classes);
    }

    // SpecAugment (Park et al. 2019): a few neighbouring bands say nothing.
    private static void MaskBands(FrameMatrix mel, SeededRandom random)
    {
        int count = 1 + random.Below(Math.Max(1, mel.Width / 6)), first = random.Below(mel.Width - count + 1);
        float mean = TensorPrimitives.Sum(mel.Values) / mel.Values.Length;
        for (int t = 0; t < mel.Count; t++)
        {
            mel[t].Slice(first, count).Fill(mean);
        }
    }

    private Excerpt Retimed(Excerpt excerpt, bool addsPauses, SeededRandom random)
    {
        int[] frames = MelPowers.Paced([.. Enumerable.Range(0, excerpt.Classes.Length)], random.LogUniform(0.75, 1.2));
        frames = addsPauses ? WithPauses(excerpt, frames, random) : frames;
        return new(excerpt.Powers.Pick(frames), Array.ConvertAll(frames, t => excerpt.Classes[t]));
    }

    // A pause is made of the excerpt's own silent frames, so that no change of background gives it away.
    private int[] WithPauses(Excerpt excerpt, int[] frames, SeededRandom random)
    {
        bool IsSilent(int t) => excerpt.Classes[t] == StateClasses.Silence;
        if (Array.FindAll(frames, IsSilent) is not [var first, .., var last] silent)
        {
            return frames;
        }

        // The louder ones hold breaths and the ends of words.
        int[] quiet = [.. silent.OrderBy(t => excerpt.Powers[space.Bands / 3][t]).Take(silent.Length / 2).Order()];
        IEnumerable<int> Pause() => Enumerable.Range(random.Below(quiet.Length), space.Frames(random.Uniform(0, 0.8)))
            .Select(i => quiet[i % quiet.Length]);

        // An excerpt that was cut in a word ends at its outer silences, if that leaves enough.
        frames = last - first > space.Frames(0.5) ? Array.FindAll(frames, t => t >= first && t <= last) : frames;
        return [.. IsSilent(frames[0]) ? Pause() : [], .. frames, .. IsSilent(frames[^1]) ? Pause() : []];
    }

    // A telephone, or a recording at a lower rate. Above the edge there is only what the window leaks from the bands below.
    private void LimitBand(MelPowers powers, SeededRandom random)
    {
        double low = random.Below(2) * random.Uniform(100, 400);
        double high = random.Below(4) > 0 ? random.Uniform(3300, 4000) : random.Uniform(4000, 7500);
        double leak = MelSpace.Power(random.Uniform(-62, -48));
        float[] leaked = new float[powers.Frames];
        MelPowers texture = space.Texture.Stretch(powers.Frames, random);
        for (int b = 0; b < powers.Bands; b++)
        {
            double hertz = space.Hertz(b), below = space.Hertz(b - 1), above = space.Hertz(b + 1);
            double share = Math.Clamp((high - below) / (above - below), 0, 1);
            powers.Scale(b, share * share * share / (1 + Math.Pow(low / hertz, 8)));
            TensorPrimitives.MultiplyAdd(powers[b], (float)(leak * Math.Pow(hertz / 2000, 2)), leaked, leaked);
            TensorPrimitives.MultiplyAdd(texture[b], leaked, powers[b], powers[b]);
        }
    }
}
