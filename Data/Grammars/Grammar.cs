using AsrEngine.Data.Grammars.Rules;

namespace AsrEngine.Data.Grammars;

/// <summary>A word that may come next, as its position in <see cref="Grammar.Words"/>, and the state that it leads to.</summary>
internal readonly record struct WordArc(int Word, int Next, float LogProbability);

/// <summary>Where to look for the words that a state has no arc for, and the natural log of the factor on them.</summary>
internal readonly record struct BackOff(int State, float LogWeight);

/// <summary>What may be said: a weighted automaton over words, with no empty arcs. An n-gram model is one too.</summary>
/// <remarks>Immutable, and safe to share between threads. Probabilities are natural logs.</remarks>
internal abstract class Grammar
{
    /// <summary>The word that stands for one unit of any speech. No real word has white space.</summary>
    public const string Garbage = " garbage";

    public abstract IReadOnlyList<string> Words { get; }

    public abstract int Start { get; }

    /// <summary>The file that it came from, for messages.</summary>
    public string? Source { get; init; }

    /// <summary>Whether a word with no pronunciation can be left out, as a large language model's can.</summary>
    public virtual bool ToleratesUnknownWords => false;

    /// <summary>Whether it has so many words that searching it is another kind of task.</summary>
    public bool IsLarge => Words.Count >= 1000;

    /// <summary>Whether naming a silence means that no other may be inserted, as in HTK's word networks.</summary>
    public bool PlacesOwnSilences { get; init; }

    /// <summary>Finds the rule and the tags of a sentence. Null unless the grammar was written as rules.</summary>
    public SentenceParser? Parser { get; init; }

    /// <summary>Any number of the words, or none, in any order and all equally likely.</summary>
    public static Grammar WordLoop(IEnumerable<string> words)
    {
        string[] distinct = [.. words.Distinct()];
        WordNetworkBuilder network = new();
        int state = network.AddState();
        foreach (string word in distinct)
        {
            network.AddArc(state, state, word, -MathF.Log(distinct.Length));
        }

        return new WordNetwork(network, state, state);
    }

    /// <summary>The state's own arcs. Several may have the same word.</summary>
    public abstract IEnumerable<WordArc> Arcs(int state);

    /// <summary>The log probability of ending in a state: minus infinity where a sentence cannot end.</summary>
    public abstract float Final(int state);

    /// <summary>The position of a word in <see cref="Words"/>, or null.</summary>
    public int? NumberOf(string word) => Numbers.TryGetValue(word, out int number) ? number : null;

    public virtual BackOff? BackOffFrom(int state) => null;

    /// <summary>The state in which all backing off from this one ends.</summary>
    public virtual int ShortestHistory(int state) => state;

    /// <summary>Every way to take a word from a state, backing off if the state has no arc for it.</summary>
    public virtual IEnumerable<WordArc> Follow(int state, int word) => Arcs(state).Where(arc => arc.Word == word);

    /// <summary>The log probability of a sentence along its best path: minus infinity if it is not accepted.</summary>
    public double LogProbability(IEnumerable<string> sentence)
    {
        Dictionary<int, double> reached = new() { [Start] = 0 };
        foreach (string word in sentence)
        {
            if (NumberOf(word) is not int number)
            {
                return double.NegativeInfinity;
            }

            reached = reached
                .SelectMany(from => Follow(from.Key, number).Select(arc => (arc.Next, Score: from.Value + arc.LogProbability)))
                .GroupBy(path => path.Next)
                .ToDictionary(paths => paths.Key, paths => paths.Max(path => path.Score));
        }

        return reached.Select(end => end.Value + Final(end.Key)).DefaultIfEmpty(double.NegativeInfinity).Max();
    }

    private Dictionary<string, int> Numbers => field ??= Words.Index().ToDictionary(word => word.Item, word => word.Index);
}
