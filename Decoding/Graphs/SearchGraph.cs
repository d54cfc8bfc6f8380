using System.Runtime.CompilerServices;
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
    private const int MostWordsListed = 20;

    private readonly float[] _penalties;

    private SearchGraph(AcousticModel model, Lexicon lexicon, Grammar grammar, SearchOptions options, bool insertsFillers)
    {
        (Model, Grammar, Allophones) = (model, grammar, AllophoneTable.Of(model));
        (LanguageWeight, WordPenalty) = ((float)options.LanguageWeight, (float)options.WordPenalty);
        SpellingList spellings = new(grammar.Words.Count);
        List<string> unknown = [];
        for (int number = 0; number < grammar.Words.Count; number++)
        {
            int before = spellings.Count;
            switch (grammar.Words[number])
            {
                case Silence or ShortPause:
                    AddPause(grammar.Words[number], number, spellings);
                    break;
                case Grammar.Garbage:
                    AddGarbage(number, spellings);
                    GarbageNumber = number;
                    break;
                case var word:
                    Spell(lexicon.Find(word), number, spellings);
                    break;
            }

            if (spellings.Count == before)
            {
                unknown.Add(grammar.Words[number]);
            }
        }

        UnknownWords = unknown;
        if (unknown.Count > 0 && (!grammar.ToleratesUnknownWords || spellings.Count == 0))
        {
            string problem = $"no pronunciation for {DescribeUnknownWords()}. Add them to the lexicon.";
            throw unknown.Take(MostWordsListed).Select(lexicon.FaultOf).FirstOrDefault(fault => fault is not null)
                ?? (grammar.Source is null
                    ? new AsrException($"There is {problem}") : new InputException(grammar.Source, problem));
        }

        bool IsSilentAt(int number) => spellings.UnitsOf(number).ToArray().All(IsSilent);
        if (insertsFillers && !(grammar.PlacesOwnSilences && Enumerable.Range(0, spellings.Count).Any(IsSilentAt)))
        {
            AddFillers(lexicon, spellings);
        }

        (Tree, Choices) = (new(spellings, grammar.Words.Count), new(this));
        _penalties = Array.ConvertAll(Tree.Spellings, spelling => spelling.IsFiller ? 0 : WordPenalty);
    }

    private SearchGraph(SearchGraph whole, Subgrammar part)
    {
        (Model, Grammar, Allophones, Tree) = (whole.Model, part, whole.Allophones, whole.Tree);
        (LanguageWeight, WordPenalty, _penalties) = (whole.LanguageWeight, whole.WordPenalty, whole._penalties);
        (GarbageNumber, UnknownWords, Choices) = (whole.GarbageNumber, whole.UnknownWords, new(this));
    }

    public AcousticModel Model { get; }

    public Grammar Grammar { get; }

    public AllophoneTable Allophones { get; }

    public PrefixTree Tree { get; }

    public WordChoices Choices { get; }

    /// <summary>The position of <see cref="Grammar.Garbage"/> in the grammar's words, if it is there.</summary>
    public int? GarbageNumber { get; }

    public float LanguageWeight { get; }

    public float WordPenalty { get; }

    /// <summary>Whether the words are known, so that a path which stops short of the end is of no use.</summary>
    public bool IsTranscript { get; private init; }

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
        bool HasAt(int word, Index end, int unit) =>
            word >= 0 && word < words.Count
            && lexicon.Find(words[word]).Any(variant => variant.Units[end] == model.Units[unit].Name);

        // Beside a word that has the same pause in its spelling, one alignment would have two paths.
        bool MayInsert(int? pause, int gap) => pause is int unit && !HasAt(gap - 1, ^1, unit) && !HasAt(gap, 0, unit);

        WordNetworkBuilder network = new();
        int start = network.AddState(), state = start;
        for (int i = 0; i <= words.Count; i++)
        {
            if (optionalSilence)
            {
                int paused = network.AddState();
                network.AddArc(state, paused);
                if (MayInsert(model.Silence, i))
                {
                    network.AddArc(state, paused, Silence);
                }

                if (MayInsert(model.ShortPause, i) && i > 0 && i < words.Count)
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

        SearchOptions free = new() { LanguageWeight = 0 };
        return new(model, lexicon, new WordNetwork(network, start, state), free, insertsFillers: false) { IsTranscript = true };
    }

    /// <summary>The part of this graph that a part of its grammar allows. It costs nothing, since they share the tree.</summary>
    public SearchGraph Within(Subgrammar part) => new(this, part);

    /// <summary>The whole graph at the level of HMM states, for forward-backward.</summary>
    public StateGraph Flatten() => StateGraphBuilder.Build(new(this));

    /// <summary>What a path pays for a word to which the grammar gives this log probability.</summary>
    public float Weigh(int spelling, float logProbability) => LanguageWeight * logProbability - _penalties[spelling];

    public string DescribeUnknownWords() =>
        string.Join(", ", UnknownWords.Take(MostWordsListed).Select(word => $"\"{word}\""))
        + (UnknownWords.Count > MostWordsListed ? $" and {UnknownWords.Count - MostWordsListed} more words" : "");

    private bool IsSilent(int unit) => unit == Model.Silence || unit == Model.ShortPause;

    private void AddPause(string kind, int number, SpellingList spellings)
    {
        int unit = kind == Silence ? Model.Silence : Model.ShortPause!.Value;
        spellings.Add(new(Model.Units[unit].Name, number, IsFiller: true) { IsPause = true }, [unit]);
    }

    // A loop over these is a phone loop or, in a whole-word model, a loop over its words.
    private void AddGarbage(int number, SpellingList spellings)
    {
        foreach (int unit in Enumerable.Range(0, Model.Units.Count).Where(unit => !Model.Units[unit].IsFiller))
        {
            spellings.Add(new("<garbage>", number, IsFiller: true) { IsGarbage = true }, [unit]);
        }
    }

    private void AddFillers(Lexicon lexicon, SpellingList spellings)
    {
        Spell([.. lexicon.Fillers.Where(IsNoise)], -1, spellings);
        AddPause(Silence, -1, spellings);
        if (Model.ShortPause is not null)
        {
            AddPause(ShortPause, -1, spellings);
        }
    }

    /// <summary>Whether the model can say a filler, and as more than a pause.</summary>
    private bool IsNoise(Pronunciation filler) =>
        filler.Units.All(Allophones.UnitNumbers.ContainsKey) && !filler.Units.All(unit => IsSilent(Allophones.UnitNumbers[unit]));

    /// <summary>Adds the variants of one word, less any repeats.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Spell(IReadOnlyList<Pronunciation> variants, int number, SpellingList spellings)
    {
        for (int v = 0, first = spellings.Count; v < variants.Count; v++)
        {
            Pronunciation variant = variants[v];
            int[] units = new int[variant.Units.Count];
            bool hasSpeech = false, isNew = true;
            for (int i = 0; i < units.Length; i++)
            {
                if (!Allophones.UnitNumbers.TryGetValue(variant.Units[i], out units[i]))
                {
                    throw new AsrException(
                        $"The word \"{variant.Word}\" needs \"{variant.Units[i]}\", which the model has no HMM for. "
                        + "Spell it with the model's units.");
                }

                hasSpeech = hasSpeech || !Model.Units[units[i]].IsFiller;
            }

            for (int other = first; other < spellings.Count; other++)
            {
                isNew &= !spellings.UnitsOf(other).SequenceEqual(units);
            }

            if (isNew)
            {
                spellings.Add(new(variant.Word, number, variant.IsFiller || !hasSpeech), units, variant.LogProbability);
            }
        }
    }
}
