using System.Buffers.Binary;
using System.Numerics;
using System.Text;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>
/// Sphinx's binary language model (.lm.bin). After a signature come the order, a count for each order, tables of quantised
/// weights, the unigrams, a bit-packed array for each higher order, and the words. An entry's children put a word in front of it.
/// </summary>
/// <remarks>The counts only size the arrays. The parents' pointers say how many entries are real, which can be fewer.</remarks>
internal sealed class SphinxTrieFile
{
    private const int WeightBits = 16, TableBytes = sizeof(float) << WeightBits, UnigramBytes = 12, SpareBytes = 8;

    // Sphinx keeps logarithms to the base 1.0001. Like an ARPA file's, they stay within 99 decades.
    private static readonly double ToNatural = Math.Log(1.0001), Limit = 99 * Math.Log(10);

    private readonly string _path;
    private readonly byte[] _bytes;
    private int _position = Signature.Length;

    private SphinxTrieFile(string path)
    {
        using Stream file = InputFile.Open(path);
        (_path, _bytes) = (path, new byte[Math.Min(file.Length, Array.MaxLength)]);
        file.ReadExactly(_bytes);
    }

    public static ReadOnlySpan<byte> Signature => "Trie Language Model"u8;

    public static NGramModel Read(string path) => new SphinxTrieFile(path).Read();

    private NGramModel Read()
    {
        int order = _bytes[Take(1)];
        int[] counts = [.. Enumerable.Range(0, order).Select(_ => Int32(Take(4)))];
        Require(order is >= 1 and <= NGramModel.HighestOrder && counts.All(count => count >= 0));

        // The kind of quantisation comes first, and is always 16 bits.
        int tables = order == 1 ? 0 : Take(4 + (2L * order - 3) * TableBytes) + 4;
        List<Entry[]> levels = [Unigrams(counts[0], hasChildren: order > 1)];
        for (int n = 1; n < order; n++)
        {
            levels.Add(Children(levels[^1], counts, n, tables + (2 * n - 2) * TableBytes));
        }

        int length = Int32(Take(4));
        string[] words = Encoding.UTF8.GetString(_bytes, Take(length), length).Split('\0')[..^1];
        Require(words.Length == counts[0] && words.Length > 2 && words.Contains(NGramTrie.SentenceStart));
        return new(ToTrie(levels, words), order) { Source = _path };
    }

    private static NGramTrie ToTrie(List<Entry[]> levels, string[] words)
    {
        NGramTrie trie = new();
        int[] numbers = Array.ConvertAll(words, trie.AddWord);
        foreach (var (n, level) in levels.Index())
        {
            for (int i = 0; i < level.Length; i++)
            {
                int nGram = NGramTrie.Root;
                for (int shorter = n, at = i; shorter >= 0; at = levels[shorter--][at].Parent)
                {
                    nGram = trie.Add(nGram, numbers[levels[shorter][at].Word]);
                }

                trie[nGram].LogProbability = level[i].LogProbability;
                trie[nGram].LogBackOff = level[i].LogBackOff;
            }
        }

        return trie;
    }

    private Entry[] Unigrams(int count, bool hasChildren)
    {
        int start = Take((count + 1L) * UnigramBytes);
        return
        [
            .. from word in Enumerable.Range(0, count)
               let at = start + word * UnigramBytes
               select new Entry(
                   word, 0, Weight(at), hasChildren ? Weight(at + 4) : 0, Int32(at + 8), Int32(at + UnigramBytes + 8)),
        ];
    }

    /// <summary>A record is a word, a back-off weight, a probability and a first child. The last order has only two.</summary>
    private Entry[] Children(Entry[] parents, int[] counts, int n, int table)
    {
        static int BitsFor(int count) => 32 - BitOperations.LeadingZeroCount((uint)count);

        bool isLast = n == counts.Length - 1;
        int wordBits = BitsFor(counts[0]), childBits = isLast ? 0 : BitsFor(counts[n + 1]);
        int childAt = wordBits + (isLast ? 1 : 2) * WeightBits, width = childAt + childBits;
        int start = Take(((counts[n] + 1L) * width + 7) / 8 + SpareBytes);
        int Field(int record, int offset, int bits)
        {
            long bit = (long)record * width + offset;
            long window = BinaryPrimitives.ReadInt64LittleEndian(_bytes.AsSpan(start + (int)(bit / 8)));
            return (int)((window >> (int)(bit % 8)) & ((1L << bits) - 1));
        }

        List<Entry> children = [];
        foreach (var (number, parent) in parents.Index())
        {
            Require(parent.FirstChild == children.Count && parent.EndChild <= counts[n]);
            for (int i = parent.FirstChild; i < parent.EndChild; i++)
            {
                children.Add(new(
                    Field(i, 0, wordBits),
                    number,
                    Weight(table + 4 * Field(i, childAt - WeightBits, WeightBits)),
                    isLast ? 0 : Weight(table + TableBytes + 4 * Field(i, wordBits, WeightBits)),
                    Field(i, childAt, childBits),
                    Field(i + 1, childAt, childBits)));
                Require(children[i].Word < counts[0]);
            }
        }

        return [.. children];
    }

    private int Int32(int at) => BinaryPrimitives.ReadInt32LittleEndian(_bytes.AsSpan(at));

    private float Weight(int at)
    {
        float stored = BitConverter.Int32BitsToSingle(Int32(at));
        Require(!float.IsNaN(stored));
        return (float)Math.Clamp(stored * ToNatural, -Limit, Limit);
    }

    /// <summary>Passes over some bytes, and returns where they start.</summary>
    private int Take(long count)
    {
        Require(count >= 0 && count <= _bytes.Length - _position);
        _position += (int)count;
        return _position - (int)count;
    }

    private void Require(bool isSound)
    {
        if (!isSound)
        {
            throw new InputException(_path, "this Sphinx language model is damaged or cut short. Copy or make it again.");
        }
    }

    private readonly record struct Entry(
        int Word, int Parent, float LogProbability, float LogBackOff, int FirstChild, int EndChild);
}
