using AsrEngine.Data.Htk;
using AsrEngine.Data.Transcripts;

namespace AsrEngine.Data.Tests.Transcripts;

public sealed class TranscriptFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("a 'em 1st café\nb\nc 5\n")]
    [InlineData(";; a comment\n<s> 'em 1st café </s> (a)\n(b)\n5 (c -1234)\n")]
    [InlineData("#!MLF!#\n\"*/a.lab\"\n'em\n1st\ncafé\n.\n\"*/b.lab\"\n.\n\"*/c.lab\"\n5\n.\n")]
    [InlineData(
        "#!MLF!#\n\"*/a.rec\"\n0 9 \\'em -1.5\n9 20 \"1st\" -2\n20 30 caf\\303\\251\n///\nother\n.\n\"b.rec\"\n.\n\"c.rec\"\n0 "
        + "9 5 -3\n.\n")]
    public void Each_format_gives_the_same_words_however_it_is_saved(string text)
    {
        foreach (var (name, bytes) in SavedForms.Of(text))
        {
            Assert.Equal($"{name}: a='em 1st café|b=|c=5", $"{name}: {Summary(_folder.Write("transcripts", bytes))}");
        }
    }

    [Fact]
    public void An_MLF_of_several_levels_gives_its_words() => Assert.Equal(
        "a=go on", Summary(_folder.Write("mlf", "#!MLF!#\n\"a.rec\"\n0 1 g -1 go\n1 2 ow -1\n2 3 aa -1 on\n3 4 n -2\n.\n")));

    [Fact]
    public void Remarks_in_brackets_do_not_make_a_trn_file() =>
        Assert.Equal("a=yes (laughs)|b=no (laughs)", Summary(_folder.Write("text", "a yes (laughs)\nb no (laughs)\n")));

    [Theory]
    [InlineData("a one\nb two\na three\n", 3, "also on line 1")]
    [InlineData("one (a)\none\ntwo (c)\n", 2, "id in brackets")]
    [InlineData("#!MLF!#\n\"*/a.lab\"\none\n", 2, "cut short")]
    [InlineData("#!MLF!#\n\"*/a.lab\"\none\n\"*/b.lab\"\ntwo\n.\n", 4, "full stop")]
    [InlineData("#!MLF!#\n\"*/a.lab\"\none two\n.\n", 3, "one word on each line")]
    public void A_fault_is_named_with_its_line(string text, int line, string cause)
    {
        InputException failure = Assert.Throws<InputException>(() => TranscriptFile.Read(_folder.Write("transcripts", text)));
        Assert.Equal(line, failure.Line);
        Assert.Contains(cause, failure.Message);
    }

    [Fact]
    public void Any_word_survives_being_written_for_HTK()
    {
        string[] words = ["'em", "'n'", "1st", "\"quoted\"", @"back\slash", @"\101", ".", "dogs'", "é"];
        Assert.Equal(words, HtkText.Fields(string.Join(' ', words.Select(HtkText.Write))));
    }

    [Theory]
    [InlineData("x", "street/x", "x")]
    [InlineData("X.wav", "x", "X.wav")]
    [InlineData("old/car/x old/street/x", "new/street/x", "old/street/x")]
    [InlineData("car/x street/x", "x", "car/x street/x", false)]
    [InlineData("car/x street/y", "street/x", "car/x", false)]
    public void A_transcript_is_found_by_the_end_of_a_path_unless_that_is_in_doubt(
        string ids, string sought, string match, bool isFound = true)
    {
        TranscriptIndex index = new([.. ids.Split(' ').Select(id => new Transcript(id, [], 1))]);
        Assert.Equal(isFound ? match : null, index.Find(sought)?.Id);
    }

    private static string Summary(string path) =>
        string.Join('|', TranscriptFile.Read(path).Transcripts.Select(each => $"{each.Id}={string.Join(' ', each.Words)}"));
}
