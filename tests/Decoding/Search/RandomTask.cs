using AsrEngine.Data.Grammars;
using AsrEngine.Data.Grammars.NGrams;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;

namespace AsrEngine.Decoding.Tests.Search;

/// <summary>A tiny random recognizer with all that is awkward: context, skips, loops, tees, variants and homophones.</summary>
internal sealed class RandomTask
{
    public const int StateCount = 24, Silence = 0, Pause = 1, Tee = 2;

    public static readonly string[] Words = ["a", "b", "c", "d"];

    private const int UnitCount = 6;

    private readonly Random _random;

    public RandomTask(int seed, int longestChain = 3)
    {
        _random = new(seed);
        UnitKind kind = seed % 4 == 0 ? UnitKind.Monophone : UnitKind.Triphone;
        Unit[] units =
            [.. Enumerable.Range(0, UnitCount).Select(unit => RandomUnit(unit, kind, unit == UnitCount - 1 ? longestChain : 2))];
        Model = new(kind, units, Silence, _random.Mixtures(1, [.. Enumerable.Repeat(1, StateCount)]))
        {
            ShortPause = _random.Next(2) == 0 ? Pause : null,
        };
        Lexicon =
            new([.. Words.SelectMany(word => Enumerable.Range(0, _random.Next(1, 3)).Select(_ => RandomPronunciation(word)))]);
        Options = new()
        {
            Beam = double.PositiveInfinity,
            MaxActive = int.MaxValue,
            LanguageWeight = 0.5 + _random.NextDouble(),
            WordPenalty = _random.Normal() - 1,
        };
    }

    public AcousticModel Model { get; }

    public Lexicon Lexicon { get; }

    public SearchOptions Options { get; }

    public SearchGraph Graph(Grammar grammar) => SearchGraph.Create(Model, Lexicon, grammar, Options);

    public TableScorer Scores(int frames) => new(_random.Frames(frames, StateCount, deviation: 4));

    public string[] Sentence(int length) => _random.GetItems(Words, length);

    public Grammar AnyGrammar() => _random.Next(4) switch { 0 => Grammar.WordLoop(Words), 1 => Network(), _ => Trigram() };

    /// <summary>The weights are arbitrary, so backing off often beats an n-gram that must be taken all the same.</summary>
    /// <remarks>Words with no pronunciation change no path, but enough of them make it a large grammar.</remarks>
    public Grammar Trigram(int unknownWords = 0)
    {
        NGramTrie trie = new();
        int[] words = [NGramTrie.StartMark, NGramTrie.EndMark, .. Words.Select(trie.AddWord)];
        IEnumerable<int[]> longer = Enumerable.Range(0, 25).Select(_ => _random.GetItems(words, _random.Next(2, 4)));
        foreach (int[] nGram in words.Select(word => new[] { word }).Concat(longer))
        {
            int number = nGram.Aggregate(NGramTrie.Root, trie.Add);
            (trie[number].LogProbability, trie[number].LogBackOff) = (-4 * _random.NextSingle(), (float)_random.Normal());
        }

        trie.AddWords(Enumerable.Range(0, unknownWords).Select(number => $"unknown{number}"));
        return new NGramModel(trie, 3);
    }

    private WordNetwork Network()
    {
        WordNetworkBuilder network = new();
        int[] states = [.. Enumerable.Range(0, 4).Select(_ => network.AddState())];
        network.AddArc(0, 3, "a", -3);
        for (int i = 0; i < 10; i++)
        {
            string word = _random.Next(4) == 0 ? null : Words[_random.Next(Words.Length)];
            network.AddArc(_random.Next(states.Length), _random.Next(states.Length), word, -2 * _random.NextSingle());
        }

        return new(network, 0, 3);
    }

    private Pronunciation RandomPronunciation(string word)
    {
        List<int> units = [.. Enumerable.Range(0, _random.Next(1, 3)).Select(_ => _random.Next(Tee + 1, UnitCount))];
        if (_random.Next(4) == 0)
        {
            units.Insert(_random.Next(units.Count + 1), Tee);
        }

        return new(word, [.. units.Select(unit => $"u{unit}")]);
    }

    private Unit RandomUnit(int unit, UnitKind kind, int longest)
    {
        var chain = HmmTopology.LeftToRight(_random.Next(1, longest + 1), 0.2f + 0.6f * _random.NextSingle());
        List<Transition> transitions = [.. chain.Transitions];
        if (unit is Tee or Pause)
        {
            transitions.Add(new(Transition.Entry, Transition.Exit, 0.4f));
        }

        if (chain.Positions == 2)
        {
            Transition[] extras = [new(1, 0, 0.3f), new(Transition.Entry, 1, 0.2f), new(0, Transition.Exit, 0.1f)];
            transitions.AddRange(extras.Where(_ => _random.Next(4) == 0));
        }

        int depth = kind == UnitKind.Triphone && unit > Pause ? 2 : 0;
        TyingTree[] trees = [.. Enumerable.Range(0, chain.Positions).Select(_ => RandomTree(depth))];
        return new($"u{unit}", chain with { Transitions = transitions }, trees) { IsFiller = unit <= Pause };
    }

    private TyingTree RandomTree(int depth) =>
        depth == 0 ? new TyingLeaf(_random.Next(StateCount)) : new TyingQuestion(
            (ContextPart)_random.Next(3),
            Enumerable.Range(0, UnitCount).Where(_ => _random.Next(2) == 0).ToHashSet(),
            RandomTree(depth - 1),
            RandomTree(depth - 1));
}
