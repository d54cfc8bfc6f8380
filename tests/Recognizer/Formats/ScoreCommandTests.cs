using System.Text.Json;

namespace AsrEngine.Recognizer.Tests.Formats;

public sealed class ScoreCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void It_prints_alignments_confusions_and_speakers()
    {
        ToolRun run = Score(
            "ann-1 one two three\nbo-1 two\n", "one too (ann-1)\ntoo (bo-1)\n", "--alignments", "--confusions", "--speakers");
        Assert.Equal("""
            ann-1
            REF:  one  two  three
            HYP:  one  ***  too
                       D    S

            bo-1
            REF:  two
            HYP:  too
                  S

            said   recognised  count
            three  too             1
            two    ***             1
            two    too             1

            speaker  utterances  words  correct  sub  del  ins     WER
            ann               1      3        1    1    1    0   66.67
            bo                1      1        0    1    0    0  100.00

            WER 75.00%: 3 errors in 4 words (2 substituted, 1 deleted, 0 inserted)
            2 of 2 utterances have errors

            """, run.Output);
    }

    [Fact]
    public void With_no_reference_words_the_rate_is_undefined_and_the_counts_are_shown()
    {
        using var json = JsonDocument.Parse(Score("a\n", "a one two\n", "--json").Output);
        Assert.Equal((JsonValueKind.Null, 2),
            (json.RootElement.GetProperty("wer").ValueKind, json.RootElement.GetProperty("insertions").GetInt32()));
        Assert.StartsWith("WER undefined: 2 errors in 0 words", Score("a\n", "a one two\n").Output);
    }

    [Fact]
    public void An_id_on_one_side_only_is_named_and_a_missing_hypothesis_is_no_gain()
    {
        ToolRun run = Score("a one\nlost two three\n", "a one\nextra four\n");
        Assert.Equal(1, run.ExitCode);
        Assert.Matches("(?s)no hypothesis for lost.*no reference for extra", run.Error);
        Assert.Contains("2 errors in 3 words", run.Output);
    }

    [Theory]
    [InlineData("a one two\n", "one two\n", "must start with an id")]
    [InlineData("one two\none three\n", "one two\none three\n", "must start with an id")]
    [InlineData("", "a one\n", "no transcripts")]
    public void Files_without_ids_are_refused(string references, string hypotheses, string message)
    {
        ToolRun run = Score(references, hypotheses);
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Error);
    }

    [Fact]
    public void Sentences_whose_first_words_could_pass_for_ids_get_a_warning() =>
        Assert.Contains("no ids", Score("one two\ntwo one three\n", "one two\ntwo one\n").Error);

    [Fact]
    public void Words_can_be_ignored() =>
        Assert.Contains("0 errors in 1 words", Score("a Über UM\n", "a über\n", "--ignore", "um").Output);

    private ToolRun Score(string references, string hypotheses, params string[] options) =>
        ToolRun.Of(["score", _folder.Write("ref", references), _folder.Write("hyp", hypotheses), .. options]);
}
