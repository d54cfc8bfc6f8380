using AsrEngine.Data;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Graphs;

/// <summary>
/// Every path that a search may take: a grammar's words, spelt by a lexicon, in a model's HMMs. It is a recipe, cheap to make.
/// A decoder unfolds the part that it visits (<see cref="HmmNetwork"/>), and a trainer all of it (<see cref="Flatten"/>).
/// </summary>
/// <remarks>Immutable, and safe to share between threads.</remarks>
internal sealed class SearchGraph
{
    // Words hold no white space, so these names cannot clash with one.
    private const string Silence = " silence", ShortPause = " short pause";
    private const float NoiseLogProbability = -5;
    private const int MostWordsListed = 20;

    private readonly float _wordPenalty;

    private SearchGraph(AcousticModel model, Lexicon lexicon, Grammar grammar, SearchOptions options, bool insertsFillers)
    {
        (Model, Grammar, Allophones) = (model, grammar, AllophoneTable.Of(model));
        (LanguageWeight, _wordPenalty) = ((float)options.LanguageWeight, (float)options.WordPenalty);
        List<Spelling> spellings = [];
        List<string> unknown = [];
        for (int number = 0; number < grammar.Words.Count; number++)
        {
            string word = grammar.Words[number];
            int before = spellings.Count;
            spellings.AddRange(word is Silence or ShortPause ? [Pause(word, number)] : Spell(lexicon.Variants(word), number));
            if (spellings.Count == before)
            {
                unknown.Add(word);
            }
        }

        UnknownWords = unknown;
        if (unknown.Count > 0 && (!grammar.ToleratesUnknownWords || spellings.Count == 0))
        {
            string problem = $"no pronunciation for {DescribeUnknownWords()}. Add them to the lexicon.";
            throw grammar.Source is null ? new AsrException($"There is {problem}") : new InputException(grammar.Source, problem);
        }

        if (insertsFillers && !(grammar.PlacesOwnSilences && spellings.Exists(IsSilent)))
        {
            spellings.AddRange(Fillers(lexicon));
        }

        Tree = new(spellings, grammar.Words.Count);
    }

    public AcousticModel Model { get; }

    public Grammar Grammar { get; }

    public AllophoneTable Allophones { get; }

    public PrefixTree Tree { get; }

    public float LanguageWeight { get; }

    /// <summary>The words of a language model that have no pronunciation, and so cannot be recognised.</summary>
    public IReadOnlyList<string> UnknownWords { get; }

    /// <summary>
    /// A graph for recognition. Unless <paramref name="optionalSilence"/> is off, any run of silences, short pauses and
    /// the lexicon's noises may stand before, between and after the words.
    /// </summary>
    public static SearchGraph Create(
        AcousticModel model, Lexicon lexicon, Grammar grammar, SearchOptions options, bool optionalSilence = true) =>
        new(model, lexicon, grammar, options, optionalSilence);

    /// <summary>
    /// A graph for training and alignment, with exactly one path for each alignment. Unless <paramref name="optionalSilence"/>
    /// is off, one silence may stand at either end, and one silence or short pause between words, at no cost.
    /// </summary>
    public static SearchGraph ForTranscript(
        AcousticModel model, Lexicon lexicon, IReadOnlyList<string> words, bool optionalSilence = true)
    {
        bool HasPauseAt(int word, Index end) =>
            word >= 0 && word < words.Count && lexicon.Variants(words[word]).Any(variant =>
                AllophoneTable.Of(model).UnitNumbers.TryGetValue(variant.Units[end], out int unit) && IsPause(model, unit));

        WordNetworkBuilder network = new();
        int start = network.AddState(), state = start;
        for (int i = 0; i <= words.Count; i++)
        {
            if (optionalSilence && !HasPauseAt(i - 1, ^1) && !HasPauseAt(i, 0))
            {
                int paused = network.AddState();
                network.AddArc(state, paused);
                network.AddArc(state, paused, Silence);
                if (model.ShortPause is not null && i > 0 && i < words.Count)
                {
                    network.AddArc(state, paused, ShortPause);
                }

                state = paused;
            }

            if (i < words.Count)
            {
                int next = network.AddState();
                network.AddArc(state, next, words[i]);
                state = next;
            }
        }

        return new(model, lexicon, new WordNetwork(network, start, state), new(), insertsFillers: false);
    }

    /// <summary>The whole graph at the level of HMM states, for forward-backward.</summary>
    public StateGraph Flatten() => new(new HmmNetwork(this));

    /// <summary>What a path pays for a word to which the grammar gives this log probability.</summary>
    public float Weigh(Spelling spelling, float logProbability) =>
        LanguageWeight * logProbability - (spelling.IsFiller ? 0 : _wordPenalty);

    /// <summary>The log probability of a filler that the graph inserts.</summary>
    public static float LogProbabilityOf(Spelling filler) => filler.IsPause ? 0 : NoiseLogProbability;

    public string DescribeUnknownWords() =>
        string.Join(", ", UnknownWords.Take(MostWordsListed).Select(word => $"\"{word}\""))
        + (UnknownWords.Count > MostWordsListed ? $" and {UnknownWords.Count - MostWordsListed} more words" : "");

    private static bool IsPause(AcousticModel model, int unit) => unit == model.Silence || unit == model.ShortPause;

    private bool IsSilent(Spelling spelling) => Array.TrueForAll(spelling.Units, unit => IsPause(Model, unit));

    private Spelling Pause(string kind, int number)
    {
        int unit = kind == Silence ? Model.Silence : Model.ShortPause!.Value;
        return new(Model.Units[unit].Name, number, [unit], IsFiller: true) { IsPause = true };
    }

    private List<Spelling> Fillers(Lexicon lexicon)
    {
        List<Spelling> fillers = Spell(lexicon.Pronunciations.Where(entry => entry.IsFiller && IsSayable(entry)), -1);
        fillers.RemoveAll(IsSilent);
        fillers.Add(Pause(Silence, -1));
        if (Model.ShortPause is not null)
        {
            fillers.Add(Pause(ShortPause, -1));
        }

        return fillers;
    }

    private bool IsSayable(Pronunciation entry) => entry.Units.All(Allophones.UnitNumbers.ContainsKey);

    private List<Spelling> Spell(IEnumerable<Pronunciation> variants, int number)
    {
        List<Spelling> spellings = [];
        foreach (Pronunciation variant in variants)
        {
            int[] units = new int[variant.Units.Count];
            for (int i = 0; i < units.Length; i++)
            {
                if (!Allophones.UnitNumbers.TryGetValue(variant.Units[i], out units[i]))
                {
                    throw new AsrException(
                        $"The word \"{variant.Word}\" needs \"{variant.Units[i]}\", which the model has no HMM for. "
                        + "Spell it with the model's units.");
                }
            }

            if (!spellings.Exists(other => other.Units.AsSpan().SequenceEqual(units)))
            {
                bool isFiller = variant.IsFiller || Array.TrueForAll(units, unit => Model.Units[unit].IsFiller);
                spellings.Add(new(variant.Word, number, units, isFiller));
            }
        }

        return spellings;
    }
}
