using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Transcripts;

namespace AsrEngine.Data.Tests.Transcripts;

public sealed class SpokenWordsTests
{
    [Theory]
    [InlineData("One! One. one, (one) \"one\" «one» ¿one? - ...", "One One one one one one one")]
    [InlineData("'em a.m. <noise> [cough], ++UM++ c# 3.5 -5 1,000", "'em a.m. <noise> [cough] ++UM++ c# 3.5 -5 1,000")]
    [InlineData("I don’t know—well-known dogs' yes,no", "I don't know well-known dogs' yes no")]
    [InlineData("he said 'go home,' and ‘stop’.", "he said go home and stop")]
    [InlineData("<s> at 9 a.m., read(2). <sil> [door slams] </s>", "at 9 a.m. read(2) [door_slams]")]
    [InlineData("今天，很好。", "今天 很好")]
    public void Punctuation_goes_and_words_survive(string written, string words) =>
        Assert.Equal(words.Split(' '), SpokenWords.Of(written.Split(' ')));

    [Fact]
    public void Plain_words_have_no_fillers_or_variant_marks() =>
        Assert.Equal(["zero", "nine"], SpokenWords.Plain(["[noise]", "zero(2),", "<sil>", "nine", "++BREATH++"]));

    [Fact]
    public void A_lexicon_decides_what_is_a_word()
    {
        var lexicon = Lexicon.OfWholeWords([",COMMA", "MR.", "WELL", "KNOWN", "DOGS", "[cough]", "READ"]);
        Assert.Equal(
            [",COMMA", "MR.", "WELL", "KNOWN", "DOGS", "[cough]", "READ(2)", "<unk>", "cat"],
            SpokenWords.In(lexicon, ",comma Mr. well-known dogs' [cough] [noise] read(2) <unk> cat!".Split(' ')));
    }

    [Fact]
    public void A_variant_mark_chooses_the_pronunciation()
    {
        Lexicon lexicon = new([new("zero", ["Z", "IH"]), new("zero", ["Z", "IY"])]);
        Assert.Equal(["Z", "IY"], Assert.Single(lexicon.Variants("zero(2)")).Units);
        Assert.Equal(2, lexicon.Variants("zero(7)").Count);
    }

    [Fact]
    public void Applying_the_rule_twice_changes_nothing()
    {
        Random random = new(1);
        for (int i = 0; i < 2000; i++)
        {
            string[] written = new string(random.GetItems<char>("ab1 .,!-\"()[]", 12))
                .Split(' ', StringSplitOptions.RemoveEmptyEntries);
            List<string> once = SpokenWords.Of(written);
            Assert.All(once, word => Assert.Equal([word], SpokenWords.Of([word])));
        }
    }
}
