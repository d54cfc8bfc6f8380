using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models.Storage;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Data.Tests.Lexicons;

public sealed class PronouncerTests
{
    private static readonly string[] Onsets = ["b", "c", "sh", "x", "t", "ll"], Vowels = ["a", "e", "i", "o", "oo"];

    /// <summary>A made-up language with digraphs, a letter of two phones, a soft c and a silent last e.</summary>
    internal static Lexicon Language(int words, int seed)
    {
        Random random = new(seed);
        string Word() =>
            string.Concat(random.GetItems(Onsets, random.Next(2, 5)).Select(on => on + random.GetItems(Vowels, 1)[0]));
        string[] Say(string word) =>
        [
            .. word.Replace("ce", "se").Replace("ci", "si").Replace("c", "k").Replace("sh", "$").Replace("x", "ks")
                .Replace("ll", "l").Replace("oo", "u").TrimEnd('e').Select(phone => $"/{phone}/"),
        ];
        return new(Enumerable.Range(0, words).Select(_ => Word()).Distinct().Select(word => new Pronunciation(word, Say(word))));
    }

    [Fact]
    public void The_rules_of_a_language_are_learned_from_its_lexicon()
    {
        Lexicon known = Language(1500, 1);
        SpellingModel model = SpellingModel.Learn(known.Pronunciations);
        Pronunciation[] unseen = [.. Language(300, 2).Pronunciations.Where(entry => known.Match(entry.Word) is null)];

        Assert.InRange(unseen.Count(entry => model.Guess(entry.Word).SequenceEqual(entry.Units)), 0.98 * unseen.Length, 300);
        Assert.Equal(model.Guess("shaxoo"), model.Guess("SH\u00C1XOO"));
        Assert.Null(model.Guess("baq"));
    }

    [Fact]
    public void Only_unknown_words_are_added_in_the_case_of_the_lexicon()
    {
        Lexicon known = Language(500, 1);
        string first = known.Words[0];

        Lexicon fuller = Pronouncer.LearningFrom(known).Extend(
            known, [first.ToUpperInvariant(), "TaTaTaTaTa", "tatatatata(2)", $"{first}-{first}", "<unk>", "21"],
            NullLogger.Instance);

        Assert.Equal([$"{first}-{first}", "tatatatata"], fuller.Words.Except(known.Words));
        Assert.True(fuller.Variants("tatatatata").Single().IsGuessed);
        Assert.False(fuller.Variants($"{first}-{first}").Single().IsGuessed);
    }

    [Fact]
    public void Signs_and_figures_are_guessed_only_among_letters()
    {
        Lexicon tones = new([new("ma1", ["m", "a1"]), new("ba2", ["b", "a2"]), new("a-a", ["a", "a"]), new("1-", ["i", "i"])]);
        Pronouncer pronouncer = Pronouncer.LearningFrom(tones);

        Assert.NotEmpty(pronouncer.Pronounce("ba1"));
        Assert.All(["-", "1", "1-2"], word => Assert.Empty(pronouncer.Pronounce(word)));
    }

    [Fact]
    public void A_packed_dictionary_has_every_entry_and_no_other()
    {
        Lexicon known = Language(1500, 3);
        Pronunciation[] entries =
            [.. known.Pronunciations, new("Z\u00E9", ["/a/"]), new("z\u00E9", ["/e/"]), new("z\u00E9", ["/i/"])];
        Section section = SectionWriter.Create(1, writer => PackedDictionary.Write(writer, entries));
        PackedDictionary packed = new(new("", "", section, 1), entries.SelectMany(entry => entry.Units).ToHashSet());

        Assert.All(
            known.Pronunciations, entry => Assert.Equal(entry.Units, packed.Find(entry.Word.ToUpperInvariant()).Single().Units));
        Assert.All([.. Language(300, 4).Words.Except(known.Words), "", "~"], word => Assert.Empty(packed.Find(word)));
        Assert.Equal(["/e/", "/i/"], packed.Find("z\u00E9").Select(entry => entry.Units[0]));
    }

    [Theory]
    [InlineData("0", "zero|oh")]
    [InlineData("21", "twenty one")]
    [InlineData("1,100,012", "one million one hundred thousand twelve|one million one hundred thousand and twelve")]
    [InlineData("1905", "one thousand nine hundred five|one thousand nine hundred and five|"
        + "nineteen oh five|one nine zero five|one nine oh five")]
    [InlineData("-3.25", "minus three point two five")]
    [InlineData("42nd", "forty second")]
    [InlineData("20TH", "twentieth")]
    [InlineData("80s", "eighties")]
    [InlineData("5%", "five percent")]
    [InlineData("$1", "one dollar")]
    [InlineData("7:05", "seven oh five")]
    [InlineData("1,23", "")]
    public void Figures_are_read_as_English_words(string figures, string readings) =>
        Assert.Equal(readings, string.Join('|', EnglishNumbers.Readings(figures)));
}
