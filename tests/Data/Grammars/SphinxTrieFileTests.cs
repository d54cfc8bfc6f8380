using System.Collections;
using System.Text;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Grammars.NGrams;

namespace AsrEngine.Data.Tests.Grammars;

public sealed class SphinxTrieFileTests : IDisposable
{
    private const string Arpa = """
        \data\
        ngram 1=4
        ngram 2=2
        ngram 3=1
        \1-grams:
        -1 </s>
        -9 <s> -0.1
        -0.5 a -0.2
        -0.7 b -0.3
        \2-grams:
        -0.25 <s> a -0.4
        -0.35 a b -0.6
        \3-grams:
        -0.05 <s> a b
        \end\
        """;

    private readonly TempFolder _folder = new();

    [Theory]
    [InlineData("a b")]
    [InlineData("a a b b")]
    [InlineData("b a")]
    public void It_scores_as_its_ARPA_file_does(string sentence) => Assert.Equal(
        GrammarFile.Read(_folder.Write("lm.arpa", Arpa)).LogProbability(sentence.Split(' ')),
        GrammarFile.Read(_folder.Write("lm.bin", Binary())).LogProbability(sentence.Split(' ')),
        1e-4);

    [Fact]
    public void A_damaged_file_is_read_or_refused_by_name()
    {
        byte[] sound = Binary();
        int start = SphinxTrieFile.Signature.Length;
        int[] places = [.. Enumerable.Range(start, 17), .. Enumerable.Range(sound.Length - 130, 130)];

        Assert.Throws<InputException>(() => GrammarFile.Read(_folder.Write("cut.bin", sound[..^1])));
        Assert.All(places, place =>
        {
            string path = _folder.Write("lm.bin", [.. sound[..place], (byte)~sound[place], .. sound[(place + 1)..]]);
            Assert.True(Record.Exception(() => GrammarFile.Read(path)) is null or InputException);
        });
    }

    public void Dispose() => _folder.Dispose();

    /// <summary>The same model. Like CMU's own, it declares more bigrams than it holds.</summary>
    private static byte[] Binary()
    {
        using MemoryStream bytes = new();
        using BinaryWriter file = new(bytes);
        void Weight(double log10) => file.Write((float)(log10 / Math.Log10(1.0001)));
        void Table(params double[] first) => first.Concat(new double[65536 - first.Length]).ToList().ForEach(Weight);
        void Records(int[] widths, params int[][] records)
        {
            bool[] bits = [.. records.SelectMany(record => record.Zip(widths))
                .SelectMany(field => Enumerable.Range(0, field.Second).Select(bit => (field.First >> bit & 1) == 1))];
            byte[] packed = new byte[(bits.Length + 7) / 8 + 8];
            new BitArray(bits).CopyTo(packed, 0);
            file.Write(packed);
        }

        file.Write([.. "Trie Language Model"u8, 3]);
        Array.ForEach([4, 3, 1, 1], file.Write);
        Table(-0.25, -0.35);
        Table(-0.6, -0.4);
        Table(0, -0.05);
        (double, double, int)[] unigrams = [(-1, 0, 0), (-9, -0.1, 0), (-0.5, -0.2, 0), (-0.7, -0.3, 1), (0, 0, 2)];
        foreach (var (log, backOff, child) in unigrams)
        {
            Weight(log);
            Weight(backOff);
            file.Write(child);
        }

        Records([3, 16, 16, 1], [1, 1, 0, 0], [2, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 0]);
        Records([3, 16], [1, 1], [0, 0]);
        byte[] words = Encoding.ASCII.GetBytes("</s>\0<s>\0a\0b\0");
        file.Write(words.Length);
        file.Write(words);
        return bytes.ToArray();
    }
}
