using System.IO.Compression;
using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Transcripts;

namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>A back-off n-gram language model. Decode with one through <c>SpeechGrammar.From</c>.</summary>
/// <remarks>
/// Immutable. Share one between all threads. Sentences are read as training reads transcripts: punctuation, fillers and variant
/// marks go, and spellings that differ only in case are one word.
/// </remarks>
public sealed class LanguageModel
{
    internal LanguageModel(NGramModel automaton) => Automaton = automaton;

    /// <summary>The words that it predicts, without the marks for the start and end of a sentence.</summary>
    public IReadOnlyList<string> Words => field ??= [.. Automaton.Words];

    /// <summary>The length of its longest n-grams.</summary>
    public int Order => Counts.Count;

    /// <summary>The number of unigrams, of bigrams, and so on. The two sentence marks count as unigrams.</summary>
    public IReadOnlyList<int> Counts => Automaton.Counts;

    internal NGramModel Automaton { get; }

    /// <summary>Estimates a model, with interpolated Kneser-Ney smoothing.</summary>
    /// <param name="sentences">The text: a sentence in each string, with spaces between its words.</param>
    /// <param name="order">The length of the longest n-grams, from 1 to 20.</param>
    /// <param name="vocabulary">Words to allow even if the text lacks them. Their spellings win over the text's.</param>
    /// <exception cref="AsrException">The order is out of range, or the text has no words.</exception>
    public static LanguageModel Estimate(IEnumerable<string> sentences, int order = 3, IEnumerable<string>? vocabulary = null)
    {
        if (order is < 1 or > NGramModel.HighestOrder)
        {
            throw new AsrException($"The order of a language model must be from 1 to {NGramModel.HighestOrder}.");
        }

        Lexicon known = Lexicon.OfWholeWords((vocabulary ?? []).SelectMany(Split));
        List<string[]> text = Spoken(sentences, known);
        Dictionary<string, string> commonest = SpokenWords.CommonestSpellings(text.SelectMany(words => words));
        IEnumerable<string[]> spelt = text.Select(words => Array.ConvertAll(words, word => known.Match(word) ?? commonest[word]));
        return new(new(KneserNey.Estimate(spelt, order, known.Words), order));
    }

    /// <summary>Reads an ARPA file, perhaps gzipped, or a binary model: Sphinx's, or ours, which is mapped into memory.</summary>
    /// <exception cref="InputException">The file is missing or not valid.</exception>
    public static LanguageModel Load(string path) => new(GrammarFile.ReadBinary(path) ?? ArpaFile.Read(path));

    /// <summary>
    /// Writes our binary format if the path ends in .bin, and otherwise ARPA, gzipped for .gz. If that fails, an old file stays.
    /// </summary>
    /// <exception cref="AsrException">The file cannot be written.</exception>
    public void Save(string path) => AtomicFile.Write(path, stream =>
    {
        if (path.EndsWith(".bin", StringComparison.OrdinalIgnoreCase))
        {
            stream.Write(NGramFile.ToBytes(Automaton));
            return;
        }

        bool isZipped = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);
        using StreamWriter writer = new(isZipped ? new GZipStream(stream, CompressionLevel.Optimal) : stream) { NewLine = "\n" };
        Save(writer);
    });

    /// <summary>Writes the ARPA text to a writer, which stays open.</summary>
    public void Save(TextWriter output) => ArpaFile.Write(output, Automaton.ToTrie(), Order);

    /// <summary>A smaller model, without the n-grams that tell least, by relative entropy. It keeps every word.</summary>
    /// <param name="nGrams">The most n-grams to keep, of all orders together.</param>
    /// <exception cref="AsrException">The number is below 1.</exception>
    public LanguageModel Prune(int nGrams) => nGrams > 0
        ? new(NGramEditing.Prune(Automaton, nGrams))
        : throw new AsrException("Give the number of n-grams to keep, which is at least 1.");

    /// <summary>The linear interpolation of this model and another, with the words and n-grams of both.</summary>
    /// <param name="other">Its words take this model's case, where that is unambiguous.</param>
    /// <param name="weight">The share of <paramref name="other"/>.</param>
    /// <exception cref="AsrException">The weight is not between 0 and 1.</exception>
    public LanguageModel Interpolate(LanguageModel other, double weight = 0.5) => weight is > 0 and < 1
        ? new(NGramEditing.Interpolate((Automaton, 1 - weight), (Respelt(other), weight)))
        : throw new AsrException("The weight of a model in an interpolation must be above 0 and below 1.");

    /// <summary>How well it predicts some sentences.</summary>
    /// <exception cref="AsrException">They have no words.</exception>
    public Perplexity Measure(IEnumerable<string> sentences)
    {
        Lexicon known = Lexicon.OfWholeWords(Words);
        return Perplexity.Of(
            Automaton, Spoken(sentences, known).Select(words => Array.ConvertAll(words, word => known.Match(word) ?? word)));
    }

    private NGramModel Respelt(LanguageModel other)
    {
        (Lexicon own, NGramModel model) = (Lexicon.OfWholeWords(Words), other.Automaton);
        Lexicon theirs = Lexicon.OfWholeWords(model.Words);
        string[] words = [.. model.Words.Select(word => theirs.NearMatches(word).Count == 1 ? own.Match(word) ?? word : word)];
        return new(words, [.. model.Counts], model.Tables);
    }

    private static string[] Split(string text) => TextFile.Words(TextFile.Composed(text));

    private static List<string[]> Spoken(IEnumerable<string> sentences, Lexicon known)
    {
        // One copy of each spelling keeps a long text small.
        Dictionary<string, string> copies = [];
        List<string[]> text =
        [
            .. sentences.Select(sentence => SpokenWords.Plain(Split(sentence), word => known.Match(word) is not null))
                .Where(words => words.Length > 0)
                .Select(words => Array.ConvertAll(words, word => copies.TryAdd(word, word) ? word : copies[word])),
        ];
        return text.Count > 0 ? text : throw new AsrException("The text has no words. Give some sentences.");
    }
}
