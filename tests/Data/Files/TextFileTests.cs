using System.Text;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Tests.Files;

public sealed class TextFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Every_way_of_saving_gives_the_same_fields()
    {
        foreach (var (name, bytes) in SavedForms.Of("café au lait\n'em 1st\n"))
        {
            string[][] fields = [.. TextFile.Lines(_folder.Write("text", bytes)).Select(line => line.Fields())];
            Assert.Equal(
                $"{name}: café|au|lait/'em|1st", $"{name}: {string.Join('/', fields.Select(line => string.Join('|', line)))}");
        }
    }

    [Fact]
    public void Lines_keep_their_numbers_when_a_line_end_straddles_two_blocks()
    {
        string path = _folder.Write("text", string.Concat(Enumerable.Range(1, 9000).Select(number => $"{number}\r\n")));
        Assert.All(TextFile.Lines(path), line => Assert.Equal(line.Text, $"{line.Number}"));
        Assert.Equal(9000, TextFile.Lines(path).Count());
    }

    [Fact]
    public void The_marks_of_joined_files_are_dropped() =>
        Assert.Equal("a\nb\n", TextFile.Read(_folder.Write("text", "\uFEFFa\n\uFEFFb\u001A")));

    [Fact]
    public void A_legacy_encoding_is_refused_at_its_line()
    {
        InputException failure = Refusal(Encoding.Latin1.GetBytes("plain\ncafé noir\n"));
        Assert.Equal(2, failure.Line);
        Assert.Contains("UTF-8", failure.Message);
    }

    [Fact]
    public void Binary_data_is_refused() => Assert.Contains("binary", Refusal([1, 2, 0, 0, 0, 7]).Message);

    [Fact]
    public void A_gzip_file_that_is_cut_short_is_refused()
    {
        byte[] whole = SavedForms.Gzip(Encoding.ASCII.GetBytes(string.Join('\n', Enumerable.Range(0, 5000))));
        Assert.Contains("cut short", Refusal(whole[..(whole.Length / 2)]).Message);
    }

    [Fact]
    public void An_endless_line_is_refused() =>
        Assert.Contains(
            "limit", Refusal(SavedForms.Gzip([.. Enumerable.Repeat((byte)'a', Limits.LineCharacters + 5000)])).Message);

    [Fact]
    public void A_missing_file_and_a_folder_are_named()
    {
        Assert.Contains("no such file", Assert.Throws<InputException>(() => TextFile.Read(_folder["absent"])).Message);
        Assert.Contains("is a folder", Assert.Throws<InputException>(() => TextFile.Read(_folder.Root)).Message);
    }

    private InputException Refusal(byte[] bytes) =>
        Assert.Throws<InputException>(() => TextFile.Read(_folder.Write("text", bytes)));
}
