using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine;

/// <summary>A trained recognizer: front-end settings, HMMs, lexicon, and the methods fitted with them.</summary>
/// <remarks>Immutable. Share one between all threads.</remarks>
public sealed class SpeechModel
{
    private const string BuiltInName = "builtin";

    private static readonly Lazy<SpeechModel> Embedded = new(() =>
    {
        using Stream stream = typeof(SpeechModel).Assembly.GetManifestResourceStream(BuiltInName)!;
        return new(ModelFile.Read(stream, BuiltInName));
    });

    internal SpeechModel(ModelContents contents) => Contents = contents;

    /// <summary>
    /// The English model that ships in this assembly. It pronounces any word that a grammar names. With no grammar it listens for
    /// its <see cref="Words"/>: numbers, letters, months and a few commands.
    /// </summary>
    public static SpeechModel BuiltIn => Embedded.Value;

    /// <summary>The words of its lexicon. One made by <see cref="WithSpelling"/> takes any others too.</summary>
    public IReadOnlyList<string> Words =>
        field ??= [.. Contents.Lexicon.Words.Where(word => !Contents.Lexicon.Variants(word)[0].IsFiller)];

    /// <summary>The names of its HMMs, in which new words are spelt: phones, or words in a whole-word model.</summary>
    public IReadOnlyList<string> Units =>
        field ??= [.. Contents.Hmms.Units.Where(unit => !unit.IsFiller).Select(unit => unit.Name).Order(StringComparer.Ordinal)];

    /// <summary>The mixtures of its HMM states, as trained.</summary>
    public MixtureSet Gaussians => Contents.Hmms.Mixtures;

    /// <summary>How it turns audio into features.</summary>
    public FrontEndOptions FrontEnd => Contents.FrontEnd;

    /// <summary>Its search settings for a small grammar. See <see cref="SearchFor"/>.</summary>
    public SearchOptions Search => Contents.Search;

    /// <summary>The chain of methods that it was trained with, every option spelt out.</summary>
    public string Method => Contents.Chain;

    internal ModelContents Contents { get; }

    /// <summary>
    /// Reads a model file. The name <c>builtin</c> gives <see cref="BuiltIn"/>; write <c>./builtin</c> for a file.
    /// </summary>
    /// <exception cref="InputException">The file is missing, damaged or not a model.</exception>
    public static SpeechModel Load(string path) => path == BuiltInName ? BuiltIn : new(ModelFile.Load(path));

    /// <summary>Reads a model from a stream, which stays open.</summary>
    /// <exception cref="InputException">It is damaged or not a model.</exception>
    public static SpeechModel Load(Stream stream) => new(ModelFile.Read(stream, (stream as FileStream)?.Name ?? "the stream"));

    /// <summary>Writes the model. If that fails, a file already at the path stays as it was.</summary>
    /// <exception cref="AsrException">The file cannot be written.</exception>
    public void Save(string path) => ModelFile.Save(path, Contents);

    /// <summary>Writes the model to a stream, which stays open.</summary>
    public void Save(Stream stream) => ModelFile.Write(stream, Contents);

    /// <summary>This model with one more word, or with other pronunciations of one that it has. No training is needed.</summary>
    /// <param name="word">How results will spell it.</param>
    /// <param name="pronunciations">Each a sequence of <see cref="Units"/>, with spaces between.</param>
    /// <exception cref="AsrException">The word is not one word, or a pronunciation is empty or has an unknown unit.</exception>
    public SpeechModel WithWord(string word, params IEnumerable<string> pronunciations)
    {
        string spelling = TextFile.Words(TextFile.Composed(word)) is [string only]
            ? only
            : throw new AsrException($"'{word}' is not one word. Join its parts with hyphens, or add each by itself.");
        Pronunciation[] entries = [.. pronunciations.Select(text => new Pronunciation(spelling, TextFile.Words(text)))];
        string? unknown = entries.SelectMany(entry => entry.Units).FirstOrDefault(unit => !Units.Contains(unit));
        if (unknown is not null || entries.Length == 0 || entries.Any(entry => entry.Units.Count == 0))
        {
            string problem = unknown is null ? "needs a pronunciation" : $"has the unit '{unknown}', which the model lacks";
            throw new AsrException($"'{word}' {problem}. Spell it with: {string.Join(' ', Units)}.");
        }

        return With(new Lexicon(entries));
    }

    /// <summary>
    /// This model with the words of a pronouncing dictionary as well. For a word that both have, the file's entries win.
    /// </summary>
    /// <exception cref="InputException">The file is missing or not valid, or has a phone that the model lacks.</exception>
    public SpeechModel WithLexicon(string path) => With(LexiconFile.Read(path, Contents.Hmms));

    /// <summary>
    /// This model made to pronounce any word that a grammar, language model or transcript names. Its lexicon is packed into a
    /// dictionary of a few bytes a word, and a spelling model is learned from it for all other words.
    /// </summary>
    /// <param name="words">What it listens for when it is given no grammar: its new <see cref="Words"/>.</param>
    /// <param name="lexiconPath">A pronouncing dictionary to pack in place of its lexicon.</param>
    /// <exception cref="AsrException">It is a model of whole words, or one of the words cannot be pronounced.</exception>
    public SpeechModel WithSpelling(IEnumerable<string> words, string? lexiconPath = null)
    {
        if (Contents.Hmms.Kind == UnitKind.Word)
        {
            throw new AsrException("A model of whole words can say no others. Train one with a lexicon.");
        }

        Lexicon dictionary = lexiconPath is null ? Contents.Lexicon : Weighed(LexiconFile.Read(lexiconPath, Contents.Hmms));
        Section spelling = (lexiconPath is null ? Contents.Spelling : null) ?? SpellingSection.Write(dictionary);
        Pronouncer pronouncer = SpellingSection.Read(Contents with { Lexicon = dictionary, Spelling = spelling })!;
        IEnumerable<Pronunciation> listed = words.SelectMany(text => TextFile.Words(TextFile.Composed(text)))
            .DistinctBy(Lexicon.Loosely)
            .SelectMany(word => pronouncer.Pronounce(word) is [_, ..] ways
                ? ways
                : throw new AsrException($"No word of the lexicon shows how to say '{word}'. Write it in its letters."));
        listed = listed.UnionBy(Contents.Lexicon.Fillers, entry => (entry.Word, string.Join(' ', entry.Units)));
        return new(Contents with { Lexicon = new(listed), Spelling = spelling });
    }

    /// <summary>
    /// The search settings that a recognizer uses with a grammar, unless it is given others. From 1,000 words on they allow more
    /// tokens, in a beam of at most 150.
    /// </summary>
    public SearchOptions SearchFor(SpeechGrammar? grammar) => Contents.SearchFor(grammar?.Automaton);

    /// <summary>This model with other default search settings, which then hold for every grammar.</summary>
    /// <exception cref="AsrException">A setting is out of range.</exception>
    public SpeechModel WithSearch(SearchOptions search)
    {
        search.Validate();
        return new(Contents with { Search = search, IsSearchChosen = true });
    }

    /// <summary>A dictionary with the probabilities that training learned for any of its pronunciations.</summary>
    private Lexicon Weighed(Lexicon dictionary)
    {
        float Learned(Pronunciation entry) =>
            Contents.Lexicon.Find(entry.Word).FirstOrDefault(own => own.Units.SequenceEqual(entry.Units))?.LogProbability ?? 0;
        return new(dictionary.Pronunciations.Select(entry => entry with { LogProbability = Learned(entry) }));
    }

    private SpeechModel With(Lexicon added)
    {
        HashSet<string?> replaced = [.. added.Words.Select(Contents.Lexicon.Match)];
        IEnumerable<Pronunciation> kept = Contents.Lexicon.Pronunciations.Where(entry => !replaced.Contains(entry.Word));
        return new(Contents with { Lexicon = new(kept.Concat(added.Pronunciations)) { LeftOut = added.LeftOut } });
    }
}
