using System.Globalization;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>
/// The ARPA format for back-off n-grams: a header of counts, then a section for each order, in logs to base 10.
/// </summary>
internal static class ArpaFile
{
    public const string DataMark = @"\data\";

    private const string EndMark = @"\end\";

    // The format's way to say "never".
    private const double Never = -99;

    private static readonly double Ln10 = Math.Log(10);

    public static NGramModel Read(string path) => Read(path, TextFile.Lines(path));

    public static NGramModel Read(string path, IEnumerable<TextLine> lines)
    {
        NGramTrie trie = new();
        List<long> declared = [];
        int order = 0;
        long found = 0;
        TextLine? last = null;
        foreach (TextLine line in lines.SkipWhile(line => line.Text != DataMark))
        {
            if (line.Text[0] == '\\' && last is not null)
            {
                if (order > 0 && found != declared[order - 1])
                {
                    throw line.Error(
                        $"the header promises {declared[order - 1]} {order}-grams, but {found} come before this line.");
                }

                if (line.Text == EndMark)
                {
                    return new(Complete(line, trie, declared, order), declared.Count) { Source = path };
                }

                (order, found) = (NextOrder(line, declared, order), 0);
            }
            else if (order > 0)
            {
                ReadNGram(line, order, trie);
                found++;
            }
            else if (last is not null)
            {
                declared.Add(ReadCount(line, declared.Count + 1));
            }

            last = line;
        }

        throw last?.Error($"the file ends before {EndMark}, so it was cut short. Copy or make it again.")
            ?? new InputException(path, $"there is no {DataMark} line, so this is not an ARPA language model.");
    }

    public static void Write(TextWriter output, NGramTrie trie, int order)
    {
        static string Log10(float log) =>
            (log <= (float)(Ln10 * Never) ? Never : log / Ln10).ToString("0.######", CultureInfo.InvariantCulture);

        // A pruned model may have an n-gram without its history, which the trie holds with no probability.
        List<int>[] byOrder = trie.ByOrder(order);
        Array.ForEach(byOrder, numbers => numbers.RemoveAll(number => float.IsNaN(trie[number].LogProbability)));
        output.WriteLine(DataMark);
        for (int n = 1; n <= order; n++)
        {
            output.WriteLine($"ngram {n}={byOrder[n - 1].Count}");
        }

        for (int n = 1; n <= order; n++)
        {
            output.WriteLine();
            output.WriteLine($@"\{n}-grams:");
            IEnumerable<(string Text, NGram NGram)> entries =
                byOrder[n - 1].Select(number => (trie.TextOf(number), trie[number]));
            foreach ((string text, NGram nGram) in entries.OrderBy(entry => entry.Text, StringComparer.Ordinal))
            {
                string backOff = nGram.LogBackOff == 0 ? "" : $"\t{Log10(nGram.LogBackOff)}";
                output.WriteLine($"{Log10(nGram.LogProbability)}\t{text}{backOff}");
            }
        }

        output.WriteLine();
        output.WriteLine(EndMark);
    }

    private static long ReadCount(TextLine line, int order)
    {
        string text = string.Concat(line.Fields()), prefix = $"ngram{order}=";
        return order > NGramModel.HighestOrder ? throw line.Error($"orders above {NGramModel.HighestOrder} are not read.")
            : (text.StartsWith(prefix, StringComparison.Ordinal) ? TextFile.Count(text.AsSpan(prefix.Length)) : null)
                ?? throw line.Error($@"expected ""ngram {order}=COUNT"" or \1-grams: here.");
    }

    // A section with no n-grams may be left out.
    private static int NextOrder(TextLine line, List<long> declared, int order)
    {
        for (int next = order + 1; next <= declared.Count; next++)
        {
            if (string.Concat(line.Fields()) == $@"\{next}-grams:")
            {
                return next;
            }

            if (declared[next - 1] > 0)
            {
                throw line.Error($@"expected \{next}-grams: here.");
            }
        }

        throw line.Error($"the header declares no more n-grams, so {EndMark} is expected here.");
    }

    private static void ReadNGram(TextLine line, int order, NGramTrie trie)
    {
        // Other white space belongs to the word, as the no-break space in a French "10 000" does.
        string[] fields = line.Text.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        if (fields.Length != order + 1 && fields.Length != order + 2)
        {
            throw line.Error($"a {order}-gram is a log probability, {order} word(s) and perhaps a back-off weight, "
                + "with plain spaces or tabs between.");
        }

        int number = NGramTrie.Root;
        foreach (string word in fields.AsSpan(1, order))
        {
            number = trie.Add(number, order == 1 ? trie.AddWord(word) : KnownWord(line, word, trie));
        }

        ref NGram nGram = ref trie[number];
        if (!float.IsNaN(nGram.LogProbability))
        {
            throw line.Error($"\"{trie.TextOf(number)}\" is listed twice. Remove one.");
        }

        nGram.LogProbability = ReadLog(line, fields[0]);
        nGram.LogBackOff = fields.Length == order + 2 ? ReadLog(line, fields[^1]) : 0;
        if (nGram.LogProbability > 0.01)
        {
            throw line.Error($"the log probability {fields[0]} is above 0.");
        }
    }

    private static int KnownWord(TextLine line, string word, NGramTrie trie) =>
        trie.FindWord(word) ?? throw line.Error($"\"{word}\" is not among the 1-grams. Add it there.");

    private static float ReadLog(TextLine line, string text)
    {
        double? log10 = text is "-inf" or "-Inf" or "-Infinity" ? Never : TextFile.Number(text);
        return (float)(Ln10 * Math.Clamp(log10 ?? throw line.Error($"\"{text}\" is not a number."), Never, -Never));
    }

    private static NGramTrie Complete(TextLine end, NGramTrie trie, List<long> declared, int order)
    {
        if (declared.Skip(order).Any(count => count > 0) || trie.Words.Count == 0)
        {
            throw end.Error(
                trie.Words.Count == 0 ? "the model has no words." : "the header promises more n-grams than there are.");
        }

        return trie.Find(NGramTrie.Root, NGramTrie.StartMark) is int start && !float.IsNaN(trie[start].LogProbability)
            ? trie
            : throw new InputException(
                end.Path, $"{NGramTrie.SentenceStart} is not among the 1-grams. Add the line \"-99 <s>\".");
    }
}
