using AsrEngine.Data.Audio;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Training.Discriminative;

/// <summary>A few words of speech, and a grammar that may or may not have them.</summary>
/// <param name="Audio">At the model's rate.</param>
/// <param name="Said">The words. Null stands for one that is no word of the language.</param>
/// <param name="Grammar">A choice of words for each place.</param>
internal sealed record Trial(Waveform Audio, string?[] Said, Grammar Grammar)
{
    /// <summary>The length of the pause at each end.</summary>
    public const double PauseSeconds = 0.3;

    public double SpeechSeconds => Audio.Seconds - 2 * PauseSeconds;
}

/// <summary>
/// Makes trials of training speech, as a model will meet them: a command or a short sentence, from a voice and in a place that it
/// has not heard, under a grammar of any size. Each piece of speech gives one within its grammar and one outside.
/// </summary>
/// <param name="frameSamples">The step between the model's frames.</param>
/// <param name="vocabulary">The words that grammars are drawn from.</param>
/// <param name="noise">At the model's rate.</param>
internal sealed class ConfidenceTrials(int frameSamples, IReadOnlyList<string> vocabulary, RandomNoise noise)
{
    private const int MostPieces = 5, MostChoices = 60, MostChoicesInSentence = 12, SmallVocabulary = 100;
    private const double ShortestSeconds = 0.25, FadeSeconds = 0.01;

    private static readonly int[] Lengths = [1, 1, 1, 1, 2, 2, 3, 5, 9];

    /// <param name="recording">At the model's rate.</param>
    /// <param name="words">Its transcript, aligned.</param>
    /// <param name="random">This recording's own.</param>
    public IEnumerable<Trial> Of(Waveform recording, IReadOnlyList<WordSegment> words, SeededRandom random)
    {
        for (int first = 0, pieces = 0, count; first < words.Count && pieces < MostPieces; first += count)
        {
            count = Math.Min(random.OneOf(Lengths), words.Count - first);
            WordSegment last = words[first + count - 1];
            int end = Math.Min(recording.Samples.Length, (last.FirstFrame + last.FrameCount + 1) * frameSamples);
            float[] speech = recording.Samples[Math.Min(end, words[first].FirstFrame * frameSamples)..end].ToArray();
            if (speech.Length < ShortestSeconds * recording.Rate)
            {
                continue;
            }

            pieces++;
            string[] said = [.. words.Skip(first).Take(count).Select(word => word.Word)];
            Waveform audio = Disguised(speech, recording.Rate, random);
            yield return new(audio, said, GrammarFor(said, _ => true, random));

            // Outside a small vocabulary, most words have sounds that no state was trained on. So has speech played backwards.
            bool isForeign = random.Uniform() < (vocabulary.Count < SmallVocabulary ? 0.7 : 0.15);
            int missing = random.Below(count);
            yield return (isForeign ? 0 : 1 + random.Below(4)) switch
            {
                0 => new(Disguised([.. speech.Reverse()], recording.Rate, random), [null], GrammarFor(said, _ => false, random)),
                1 => new(audio, said, GrammarFor(said, place => place != missing, random)),
                2 => new(audio, said, GrammarFor(said[..((count + 1) / 2)], _ => count > 1, random)),
                _ => new(audio, said, GrammarFor(said, _ => false, random)),
            };
        }
    }

    private WordNetwork GrammarFor(string[] said, Predicate<int> hasWordAt, SeededRandom random)
    {
        WordNetworkBuilder network = new();
        int start = network.AddState(), from = start;
        int size = (int)random.LogUniform(2, said.Length == 1 ? MostChoices : MostChoicesInSentence);
        foreach ((int place, string word) in said.Index())
        {
            IEnumerable<string> others = Enumerable.Range(0, 4 * size).Select(_ => random.OneOf(vocabulary)).Except([word]);
            string[] choices = [.. (hasWordAt(place) ? others.Prepend(word) : others).Take(size).DefaultIfEmpty(word)];
            int to = network.AddState();
            Array.ForEach(choices, choice => network.AddArc(from, to, choice, -MathF.Log(choices.Length)));
            from = to;
        }

        return new(network, start, from);
    }

    // A model fits its training speech too well. Another pace and pitch, a room and a noise make it a stranger's.
    private Waveform Disguised(float[] speech, int rate, SeededRandom random)
    {
        int playedAt = rate / 20 * random.OneOf([17, 18, 19, 21, 22]);
        float[] voice = Resampler.Convert(new(speech, playedAt), rate).Samples.ToArray();
        Levels.RemoveMean(voice);
        for (int i = 0, fade = (int)(FadeSeconds * rate); i < fade; i++)
        {
            voice[i] *= (float)i / fade;
            voice[^(i + 1)] *= (float)i / fade;
        }

        float[] pause = new float[(int)(Trial.PauseSeconds * rate)], samples = [.. pause, .. voice, .. pause];
        samples = random.Below(4) == 0 ? Room.MadeUp(random.Below(1000)).Apply(samples, rate) : samples;
        noise.AddTo(samples, Levels.OfSpeech(samples, rate) * Levels.Amplitude(-random.Uniform(8, 40)), random);
        return new(samples, rate);
    }
}
