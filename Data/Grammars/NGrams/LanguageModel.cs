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
    private readonly NGramTrie _trie;

    private LanguageModel(NGramTrie trie, int order, string? source) =>
        (_trie, Automaton) = (trie, new(trie, order) { Source = source ?? "the language model" });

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
        return new(KneserNey.Estimate(spelt, order, known.Words), order, source: null);
    }

    /// <summary>Reads an ARPA file, perhaps gzipped.</summary>
    /// <exception cref="InputException">The file is missing or not valid.</exception>
    public static LanguageModel Load(string path)
    {
        (NGramTrie trie, int order) = ArpaFile.ReadTrie(path, TextFile.Lines(path));
        return new(trie, order, path);
    }

    /// <summary>Writes an ARPA file, gzipped if the path ends in .gz. If that fails, a file already there stays.</summary>
    /// <exception cref="AsrException">The file cannot be written.</exception>
    public void Save(string path) => AtomicFile.Write(path, stream =>
    {
        bool isZipped = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);
        using StreamWriter writer = new(isZipped ? new GZipStream(stream, CompressionLevel.Optimal) : stream) { NewLine = "\n" };
        Save(writer);
    });

    /// <summary>Writes the ARPA text to a writer, which stays open.</summary>
    public void Save(TextWriter output) => ArpaFile.Write(output, _trie, Order);

    /// <summary>How well it predicts some sentences.</summary>
    /// <exception cref="AsrException">They have no words.</exception>
    public Perplexity Measure(IEnumerable<string> sentences)
    {
        Lexicon known = Lexicon.OfWholeWords(Words);
        return Perplexity.Of(
            Automaton, Spoken(sentences, known).Select(words => Array.ConvertAll(words, word => known.Match(word) ?? word)));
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
