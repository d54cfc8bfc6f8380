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

    private static float[] Track(Utterance[] utterances, int rate)
    {
        List<float> track = [];
        foreach (Utterance utterance in utterances.TakeWhile(_ => track.Count < MostSeconds * rate))
        {
            float[] samples = Resampler.Convert(utterance.ReadAudio(), rate).Samples.ToArray();
            Levels.RemoveMean(samples);
            Levels.SetSpeechLevel(samples, rate, 1);
            track.AddRange(samples);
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
