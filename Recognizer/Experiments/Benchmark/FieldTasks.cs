using System.Text;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Caching;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Benchmark;

/// <summary>The tasks whose test speakers are strangers, heard in babble, among events and in rooms.</summary>
internal static class FieldTasks
{
    private const int SpeakersPerHeldOut = 10, DevelopmentReaders = 8, UtterancesPerTested = 10;

    /// <summary>Eight words of Speech Commands. The test set's speakers are taken out of the training set.</summary>
    public static SetCollection Commands(CorpusStore store, int seed)
    {
        StoredCorpus[] corpora = store.Get([CorpusSource.CommandsTraining, CorpusSource.CommandsTest, .. FieldProtocol.Sources]);
        Corpus tested = Clips(corpora[1]);
        HashSet<string?> strangers = [.. tested.Select(clip => clip.Speaker)];
        SpeechSet train = Set("train-clean", Clips(corpora[0]).Where(clip => !strangers.Contains(clip.Speaker)), corpora[..2]);
        Func<Utterance, bool> isHeldOut = train.EveryNthSpeaker(SpeakersPerHeldOut, first: SpeakersPerHeldOut / 2);
        string jsgf = $"#JSGF V1.0;\ngrammar commands;\npublic <command> = {string.Join(" | ", corpora[1].Source.Parts)};\n";
        return new FieldProtocol(store, seed)
            .Sets(train, train.Part("dev-clean", "held out", isHeldOut), Set("test-clean", tested, corpora[1]))
            .AlsoWithout(isHeldOut) with
        {
            Grammar = new(CorpusGrammar.Jsgf, () => Encoding.UTF8.GetBytes(jsgf), () => SpeechGrammar.Parse(jsgf)),
        };
    }

    /// <summary>Read English from LibriSpeech, with CMU's dictionary and trigram model.</summary>
    public static SetCollection Read(CorpusStore store, int seed)
    {
        StoredCorpus[] corpora = store.Get(
        [
            CorpusSource.TrainClean5, CorpusSource.DevClean, CorpusSource.TestClean, CorpusSource.English,
            .. FieldProtocol.Sources,
        ]);
        LibriSpeech training = new(corpora[0]), development = new(corpora[1]), test = new(corpora[2]);
        SetCollection sets = new FieldProtocol(store, seed).Sets(
            Set("train-clean", [.. training.Readers(..), .. development.Readers(DevelopmentReaders..)], corpora[..2]),
            Set("dev-clean", development.Readers(..DevelopmentReaders), corpora[1]),
            Set("test-clean", test.Readers(Babble.Talkers..).Where((_, i) => i % UtterancesPerTested == 0), corpora[2]));
        return sets with
        {
            Lexicon = Path.Combine(corpora[3].Folder, "cmudict-en-us.dict"),
            Grammar = CorpusGrammar.Of(CorpusGrammar.LanguageModel, Path.Combine(corpora[3].Folder, "en-us.lm.bin")),
            Caveat = "Training includes most of LibriSpeech's dev-clean, and the language model is a general one, "
                + "so these figures cannot be compared with published ones.",
        };
    }

    private static SpeechSet Set(string name, IEnumerable<Utterance> utterances, params StoredCorpus[] from) =>
        new(name, () => new(name, utterances), () => Fingerprint.Of([name, .. from.Select(corpus => corpus.Digest)]));

    private static Corpus Clips(StoredCorpus corpus) => new(corpus.Folder, corpus.Files.Select(path =>
    {
        string word = Path.GetFileName(Path.GetDirectoryName(path))!;
        return Path.GetFileNameWithoutExtension(path).Split("_nohash_") is [var speaker, var take]
            ? new Utterance($"{speaker}-{word}-{take}", new AudioSource(path, () => AudioFile.Open(path)))
            {
                Speaker = speaker,
                Words = [word],
            }
            : throw new InputException(path, "is not named speaker_nohash_take.wav. Remove it.");
    }));
}
