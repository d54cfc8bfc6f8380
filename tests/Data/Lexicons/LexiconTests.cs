using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Data.Tests.Lexicons;

public class LexiconTests
{
    private static readonly string[] Phones = ["a", "bb", "\u00E7"];

    private readonly Random _random = new(3);

    [Fact]
    public void It_finds_what_a_scan_of_its_entries_finds_before_and_after_it_is_stored()
    {
        Pronunciation[] entries = Entries(300);
        Lexicon made = new(entries);

        foreach (Lexicon lexicon in (Lexicon[])[made, Read(Bytes(made))])
        {
            Assert.Equal(entries.Select(entry => entry.Word).Distinct().Order(StringComparer.Ordinal), lexicon.Words);
            Assert.Equal(entries.Count(entry => entry.IsFiller), lexicon.Fillers.Count);
            foreach (string word in Enumerable.Range(0, 300).Select(_ => Word()))
            {
                Assert.Equal(entries.Where(entry => entry.Word == word).Select(Text), lexicon.Variants(word).Select(Text));
                Assert.Equal(
                    lexicon.Words.Where(other => other.Equals(word, StringComparison.OrdinalIgnoreCase)),
                    lexicon.NearMatches(word));
            }
        }
    }

    [Fact]
    public void A_stored_lexicon_with_any_bit_flipped_is_refused_or_harmless()
    {
        byte[] good = Bytes(new(Entries(5)));
        int refused = 0;
        for (int bit = 0; bit < 8 * good.Length; bit++)
        {
            byte[] bad = [.. good];
            bad[bit / 8] ^= (byte)(1 << (bit % 8));
            Exception failure = Record.Exception(() =>
            {
                Lexicon lexicon = Read(bad);
                Assert.Empty(lexicon.Words.SelectMany(word => lexicon.Variants(word)[0].Units).Except(Phones));
            });
            Assert.True(failure is null or InputException, $"{bit}: {failure}");
            refused += failure is null ? 0 : 1;
        }

        Assert.InRange(refused, 4 * good.Length, 8 * good.Length);
    }

    private static byte[] Bytes(Lexicon lexicon) => HmmSections.Write(lexicon).Bytes.ToArray();

    private static Lexicon Read(byte[] bytes) => new(new SectionReader("", "", new(1, bytes), 1), Phones.ToHashSet());

    private static string Text(Pronunciation entry) => $"{string.Join(' ', entry.Units)} {entry.IsFiller} {entry.LogProbability}";

    private string Word() => new(_random.GetItems<char>("aAb\u00E9\u00C9", _random.Next(1, 5)));

    private Pronunciation[] Entries(int count) =>
    [
        .. Enumerable.Range(0, count).Select(i => new Pronunciation(Word(), _random.GetItems(Phones, 1 + i % 4))
        {
            IsFiller = i % 7 == 0,
            LogProbability = -_random.NextSingle(),
        }),
    ];
}
