namespace AsrEngine.Data.Tests.Corpora;

public sealed class ManifestTests : CorpusFolder
{
    private const string Expected = "a:1:ann:yes, café|b:2:bo:say \"no\"";

    public ManifestTests()
    {
        Recording("a.wav", 1);
        Recording("clips/b.wav", 2);
    }

    [Fact]
    public void Encodings_and_line_ends_change_nothing()
    {
        foreach (var (name, bytes) in SavedForms.Of(
            "path,text,speaker\na.wav,\"yes, café\",ann\nclips/b.wav,\"say \"\"no\"\"\",bo\n"))
        {
            Folder.Write("list.csv", bytes);
            Assert.Equal($"{name}: {Expected}", $"{name}: {Summary("list.csv")}");
        }
    }

    [Theory]
    [InlineData("Path;Text;Speaker\na.wav;yes, café;ann\nclips\\b.wav;say \"no\";bo\n")]
    [InlineData("sep=;\nRecordings of May;;\n;;\nSPEAKER; File Name ;Transcript\nann;a.wav;yes, café\n;;\nbo;b.wav;say \"no\"\n")]
    [InlineData("client_id\tpath\tsentence\tvotes\nann\ta.wav\tyes, café\t2\nbo\tb.wav\tsay \"no\"\t\n")]
    [InlineData(",wav_filename,transcript,spk,,\n0,a.wav,\"yes,\ncafé\",ann,,\n1,b.wav,say \"no\",bo,,\n")]
    [InlineData(
        "\"id\", \"audio\", \"text\", \"speaker\"\n\"a\", \"a.wav\", \"yes, café\", \"ann\"\n# note\nb, b.wav, say \"no\", bo\n")]
    [InlineData("file|text|speaker\na.wav|yes, café|ann\nfile|text|speaker\nb.wav|say \"no\"|bo\n")]
    public void Spreadsheets_dialects_give_the_same_corpus(string table)
    {
        Folder.Write("list.txt", table);
        Assert.Equal(Expected, Summary("list.txt"));
    }

    [Fact]
    public void A_speaker_spelt_two_ways_gets_a_warning_and_a_workbook_gets_advice()
    {
        Folder.Write("list.csv", "path,speaker\na.wav,ann\nb.wav,Ann\n");
        Folder.Write("list.xlsx", "PK\u0003\u0004\0\0");

        Assert.Equal("a:1:ann:?|b:2:Ann:?", Summary("list.csv"));
        Assert.Contains("ann and Ann", Assert.Single(Log.Warnings));
        Assert.Contains("CSV", Assert.Throws<InputException>(() => Summary("list.xlsx")).Message);
    }

    [Fact]
    public void Two_columns_need_no_header()
    {
        Folder.Write("list.tsv", "a.wav\t\"open quote\nclips/b.wav\tno\n");
        Assert.Equal("a:1::\"open quote|b:2::no", Summary("list.tsv"));
    }

    [Fact]
    public void Rows_may_be_stretches_with_decimal_commas()
    {
        Recording("long.wav", 16_000);
        Folder.Write("list.csv", "file;start;end;text\nlong.wav;0;0,5;yes\nlong.wav;1,25;;no\n");
        Assert.Equal("long-00000000:4000::yes|long-00001250:6000::no", Summary("list.csv"));
    }

    [Theory]
    [InlineData("path,text\na.wav,yes, please\n", "list.csv:2: the row has 3 cells")]
    [InlineData("path,text\na.wav\n", "list.csv:2: the row has 1 cells")]
    [InlineData("path,text\na.wav,\"yes\nb.wav,no\n", "list.csv:2: a cell starts with a quote")]
    [InlineData("path,text\na.wav,\"yes\nb.wav,\"no\"\n", "list.csv:2: a cell starts with a quote")]
    [InlineData("path,text\na.wav,yes\na.wav,no\n", "list.csv:3: the id 'a' is also on line 2")]
    [InlineData("path,text\n,yes\n", "list.csv:2: the row names no recording")]
    [InlineData("path,text,Text\na.wav,yes,no\n", "two columns are named 'text'")]
    [InlineData("datei,wer,was\na.wav,ann,ja\n", "no header")]
    [InlineData("datei,wer\na.wav,ann\n", "no header")]
    public void What_could_be_misread_is_refused(string table, string message)
    {
        Folder.Write("list.csv", table);
        Assert.Contains(message, Refusal("list.csv"));
    }
}
