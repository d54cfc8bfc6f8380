using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Transcripts;

namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>Reads sentences and vocabularies for a <see cref="LanguageModel"/>, as you ask for them.</summary>
public static class LanguageText
{
    /// <summary>The sentences of a corpus, or of a file of transcripts (text, trn or MLF), without their ids.</summary>
    /// <param name="path">The folder or file.</param>
    /// <param name="plain">Whether a file has no ids, but just a sentence on each line.</param>
    /// <param name="options">How to read a corpus.</param>
    /// <exception cref="InputException">It is missing or damaged, or has no words.</exception>
    public static IEnumerable<string> Sentences(string path, bool plain = false, CorpusOptions? options = null)
    {
        IEnumerable<IReadOnlyList<string>> written = Directory.Exists(path) || (!plain && CorpusReader.IsCollection(path))
            ? CorpusReader.Read(path, options).Select(utterance => utterance.Words ?? [])
            : plain ? TextFile.Lines(path).Select(line => line.Fields())
            : TranscriptFile.Read(path).Transcripts.Select(transcript => transcript.Words);
        bool hasWords = false;
        foreach (IReadOnlyList<string> words in written)
        {
            hasWords = hasWords || SpokenWords.Plain(words).Length > 0;
            yield return string.Join(' ', words);
        }

        if (!hasWords)
        {
            throw new InputException(path, "there are no words in it. If its lines have no ids, set the plain option.");
        }
    }

    /// <summary>The first word of each line of a word list or a lexicon, without silences and fillers.</summary>
    /// <exception cref="InputException">The file is missing or not text.</exception>
    public static IEnumerable<string> Vocabulary(string path) => TextFile.Lines(path)
        .Select(line => Lexicon.SplitVariantMark(line.KeyAndValue().Key).Word)
        .Where(word => !Silence.IsWord(word) && !Silence.IsNoiseWord(word) && !word.StartsWith(";;", StringComparison.Ordinal));
}
