using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Data.Mixing;

/// <summary>Six talkers at once, all at the same speech level. No utterance is repeated, so the halves share no sound.</summary>
internal static class Babble
{
    public const int Talkers = 6;

    private const int MostSeconds = 120;

    /// <summary>The speakers are dealt out to the talkers in turn or, if there are too few, the utterances are.</summary>
    public static Noise Of(string name, Corpus speech)
    {
        if (speech.Count < Talkers || speech.Any(utterance => utterance.Source is not AudioSource))
        {
            throw new InputException(speech.Name, $"babble needs the audio of at least {Talkers} utterances. Give more speech.");
        }

        Utterance[][] speakers = [.. speech.GroupBy(each => each.Speaker ?? each.Id).Select(speaker => speaker.ToArray())];
        Utterance[][] turns = speakers.Length >= Talkers ? speakers : [.. speech.Chunk(1)];
        Utterance[][] talkers =
        [
            .. Enumerable.Range(0, Talkers)
                .Select(talker => turns.Where((_, i) => i % Talkers == talker).SelectMany(turn => turn).ToArray()),
        ];
        return new(
            name,
            $"babble {string.Join('\n', talkers.Select(talker => string.Join(' ', talker.Select(each => each.Id))))}",
            [.. speech.Select(each => each.Source.Origin).Distinct().Where(File.Exists)],
            rate => Sum(Array.ConvertAll(talkers, talker => Track(talker, rate))));
    }

    /// <summary>
    /// Talk for training, from the training speech itself: 3 to 8 talkers, and for some seeds in a room. It runs backwards, so
    /// that no word of the vocabulary is taught as noise. Utterances that cannot be read are passed over.
    /// </summary>
    public static Noise MadeUp(Corpus speech, int seed, double seconds = 6) => new($"talk-{seed}", $"talk {seed}", [], rate =>
    {
        SeededRandom random = new(seed, "talk");
        float[] sum = new float[(int)(seconds * rate)];
        for (int talkers = 3 + random.Below(6); talkers > 0; talkers--)
        {
            Levels.Add(sum, Backwards(speech, sum.Length, rate, random), Levels.Amplitude(random.Uniform(-6, 0)));
        }

        // A faint hiss, which also keeps talk that was made from silent recordings from being no sound at all.
        Levels.Add(sum, random.WhiteNoise(sum.Length, deviation: 0.01));
        return random.Below(3) == 0 ? Room.MadeUp(seed).Apply(sum, rate) : sum;
    });

    private static float[] Backwards(Corpus speech, int length, int rate, SeededRandom random)
    {
        const int MostUtterances = 100;
        List<float> track = [];
        for (int tried = 0; tried < MostUtterances && track.Count < length; tried++)
        {
            try
            {
                // Pauses are cut, or a corpus of single words would give talk that is mostly silence.
                float[][] blocks = [.. Levelled(random.OneOf(speech), rate).Chunk(rate / 20)];
                track.AddRange(blocks.Where(block => Levels.Rms(block) > 0.1).SelectMany(block => block));
            }
            catch (InputException)
            {
                // Training warns of it when its own turn comes.
            }
        }

        track.Reverse();
        return [.. track.Take(length)];
    }

    private static float[] Levelled(Utterance utterance, int rate)
    {
        float[] samples = Resampler.Convert(utterance.ReadAudio(), rate).Samples.ToArray();
        Levels.RemoveMean(samples);
        Levels.SetSpeechLevel(samples, rate, 1);
        return samples;
    }

    private static float[] Track(Utterance[] utterances, int rate)
    {
        List<float> track = [];
        foreach (Utterance utterance in utterances.TakeWhile(_ => track.Count < MostSeconds * rate))
        {
            track.AddRange(Levelled(utterance, rate));
        }

        return [.. track.Take(MostSeconds * rate)];
    }

    private static float[] Sum(float[][] tracks)
    {
        float[] sum = new float[tracks.Min(track => track.Length)];
        Array.ForEach(tracks, track => Levels.Add(sum, track.AsSpan(0, sum.Length)));
        return sum;
    }
}
