using System.Text.RegularExpressions;
using AsrEngine.Data;
using AsrEngine.Data.Transcripts;
using AsrEngine.Decoding.Evaluation;

namespace AsrEngine.Decoding.Tests.Evaluation;

public sealed partial class WordAlignerTests
{
    private static readonly string[] Vocabulary = ["a", "B", "b", "c", "d"];

    [Theory]
    [InlineData(1500, 12, false)]
    [InlineData(3, 900, false)]
    [InlineData(500, 8, true)]
    [InlineData(200, 60, true)]
    public void Counts_equal_sclites_on_random_pairs(int pairs, int longest, bool withChoices)
    {
        using TempFolder folder = new();
        Random random = new(pairs);
        string Words(int least, int most) => string.Join(' ', random.GetItems(Vocabulary, random.Next(least, most + 1)));
        string Choices() => withChoices ? $"{{ {Words(1, 2)} / {Words(1, 3)} }} {Words(0, 3)}" : "";
        string Trn(string name, Func<string> text) =>
            folder.Write(name, string.Concat(Enumerable.Range(0, pairs).Select(i => $"{text()} (s_{i:0000})\n")));
        string references = Trn("ref", () => $"{Words(0, longest)} {Choices()}"),
            hypotheses = Trn("hyp", () => Words(0, longest));

        string report =
            Peer.Run("sctk", "sclite", "-r", references, "trn", "-h", hypotheses, "trn", "-i", "rm", "-o", "pra", "stdout");
        ScoreSheet sheet = ScoreSheet.Score(TranscriptFile.Read(references), TranscriptFile.Read(hypotheses));

        Assert.Equal(
            Scores().Matches(report).Select(match => match.Groups[1].Value),
            sheet.Utterances.Select(each => each.Alignment.Counts)
                .Select(n => $"{n.Correct} {n.Substitutions} {n.Deletions} {n.Insertions}"));
    }

    [Fact]
    public void A_long_utterance_with_long_choices_is_traced_through_every_block()
    {
        string[] words = [.. Enumerable.Range(0, 2000).Select(i => $"w{i}")];
        string[] reference =
            [.. words[..200], "{", .. words[200..700], "/", .. Enumerable.Repeat("other", 600), "}", .. words[700..]];
        string[] hypothesis = [.. words[..300], "x", .. words[301..1500], .. words[1502..], "y"];

        WordAlignment alignment =
            WordAligner.Align(Wording.Parse(reference, isTrn: false), Wording.Of(hypothesis), CaseRule.Exact);

        Assert.Equal(new(1997, 1, 2, 1), alignment.Counts);
        Assert.Equal(words, alignment.Pairs.Select(pair => pair.Reference).OfType<string>());
    }

    [Fact]
    public void Empty_sides_give_insertions_or_deletions_and_the_rate_is_not_clamped()
    {
        ErrorCounts inserted = WordAligner.Align([], ["a", "b"]).Counts, deleted = WordAligner.Align(["a"], []).Counts;

        Assert.Equal((new(0, 0, 0, 2), new(0, 0, 1, 0)), (inserted, deleted));
        Assert.Equal(double.NaN, inserted.Wer);
        Assert.Equal(300, (inserted + deleted).Wer);
    }

    [Theory]
    [InlineData(CaseRule.Ascii, 1)]
    [InlineData(CaseRule.Unicode, 4)]
    [InlineData(CaseRule.Exact, 0)]
    public void The_case_rule_decides_what_matches(CaseRule rule, int correct) =>
        Assert.Equal(
            correct, WordAligner.Align(["TITLE", "Über", "Я", "ΟΔΟΣ"], ["title", "über", "я", "οδος"], rule).Counts.Correct);

    [Fact]
    public void Stray_braces_and_brackets_are_words()
    {
        string[] words = ["}", "{laugh}", "[noise]", "and/or", "(um)", "@", "a;b", "{"];
        Assert.Equal(
            new(8, 0, 0, 0), WordAligner.Align(Wording.Parse(words, isTrn: false), Wording.Of(words), CaseRule.Exact).Counts);
    }

    [Fact]
    public void Beyond_the_limits_there_is_a_quick_refusal()
    {
        string[] many = [.. Enumerable.Repeat("a", 20_001)],
            nested = [.. Enumerable.Repeat("{a/", 200), .. Enumerable.Repeat("}", 200)];
        Assert.Contains("limit", Assert.Throws<AsrException>(() => WordAligner.Align(many, many)).Message);
        string[] huge = [.. Enumerable.Repeat("a", 250_000)];
        Assert.Contains("limit", Assert.Throws<AsrException>(() => WordAligner.Align(huge, ["a"])).Message);
        Assert.Contains("limit", Assert.Throws<AsrException>(() => Wording.Parse(nested, isTrn: true)).Message);
    }

    [GeneratedRegex(@"Scores: \(#C #S #D #I\) (\d+ \d+ \d+ \d+)")]
    private static partial Regex Scores();
}
