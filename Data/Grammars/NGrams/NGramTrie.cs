using System.Runtime.InteropServices;

namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>An n-gram, as the n-gram of its history and one more word. Weights are natural logs.</summary>
/// <param name="History">The number of the shorter n-gram.</param>
/// <param name="Word">The number of the last word.</param>
/// <param name="LogProbability">Of the word after the history. NaN for one that is known only as the history of others.</param>
/// <param name="LogBackOff">The factor on the words that were not seen after the whole n-gram.</param>
internal record struct NGram(int History, int Word, float LogProbability = float.NaN, float LogBackOff = 0);

/// <summary>N-grams as they are read or counted, in any order. Each is numbered after its history.</summary>
internal sealed class NGramTrie
{
    public const string SentenceStart = "<s>", SentenceEnd = "</s>";

    /// <summary>The numbers of the sentence marks, which are not words.</summary>
    public const int StartMark = -2, EndMark = -1;

    /// <summary>The n-gram of no words.</summary>
    public const int Root = 0;

    private readonly List<NGram> _nGrams = [new(Root, 0)];
    private readonly Dictionary<(int History, int Word), int> _numbers = [];
    private readonly Dictionary<string, int> _wordNumbers = new()
    {
        [SentenceStart] = StartMark,
        ["<S>"] = StartMark,
        ["!ENTER"] = StartMark,
        [SentenceEnd] = EndMark,
        ["</S>"] = EndMark,
        ["!EXIT"] = EndMark,
    };

    public List<string> Words { get; } = [];

    public int Count => _nGrams.Count;

    public ref NGram this[int number] => ref CollectionsMarshal.AsSpan(_nGrams)[number];

    public int? FindWord(string word) => _wordNumbers.TryGetValue(word, out int number) ? number : null;

    public int AddWord(string word)
    {
        if (_wordNumbers.TryAdd(word, Words.Count))
        {
            Words.Add(word);
        }

        return _wordNumbers[word];
    }

    public void AddWords(IEnumerable<string> words)
    {
        foreach (string word in words)
        {
            AddWord(word);
        }
    }

    public int? Find(int history, int word) => _numbers.TryGetValue((history, word), out int number) ? number : null;

    /// <summary>The number of an n-gram, which is added if it is new.</summary>
    public int Add(int history, int word)
    {
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(_numbers, (history, word), out bool exists);
        if (!exists)
        {
            number = _nGrams.Count;
            _nGrams.Add(new(history, word));
        }

        return number;
    }

    /// <summary>The words of an n-gram, with spaces between.</summary>
    public string TextOf(int number)
    {
        (int history, int word, _, _) = this[number];
        string last = word switch { StartMark => SentenceStart, EndMark => SentenceEnd, _ => Words[word] };
        return history == Root ? last : $"{TextOf(history)} {last}";
    }

    /// <summary>The numbers of the unigrams, of the bigrams, and so on.</summary>
    public List<int>[] ByOrder(int order)
    {
        List<int>[] byOrder = [.. Enumerable.Range(0, order).Select(_ => new List<int>())];
        byte[] lengths = new byte[Count];
        for (int number = Root + 1; number < Count; number++)
        {
            lengths[number] = (byte)(lengths[this[number].History] + 1);
            byOrder[lengths[number] - 1].Add(number);
        }

        return byOrder;
    }
}
