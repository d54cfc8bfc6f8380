using AsrEngine.Data.Files;

namespace AsrEngine.Data.Tests.Files;

public sealed class UnicodeComposerTests
{
    [Theory]
    [InlineData("e\u0301", "\u00E9")]
    [InlineData("e\u0302\u0323", "\u1EC7")] // Vietnamese, with its marks in the other order
    [InlineData("\u0438\u0306", "\u0439")]
    [InlineData("\u1112\u1161\u11AB", "\uD55C")]
    [InlineData("\u304B\u3099", "\u304C")]
    [InlineData("\u212B", "\u00C5")]
    [InlineData("\u095B", "\u091C\u093C")] // Unicode excludes this one from composition
    [InlineData("q\u0301", "q\u0301")] // A mark with no composed form is kept
    public void Composes_as_the_standard_says(string text, string composed) =>
        Assert.Equal(composed.ToCharArray(), UnicodeComposer.Compose(text).ToCharArray());

    [Fact]
    public void Agrees_with_Python_on_random_letters_and_marks()
    {
        using TempFolder folder = new();
        (int First, int Count)[] blocks =
            [(0x41, 26), (0x61, 26), (0xC0, 300), (0x300, 60), (0x300, 60), (0x1E00, 500), (0x1100, 200), (0x9BC, 40)];
        Random random = new(1);
        string Word() =>
            string.Concat(random.GetItems(blocks, 6).Select(block => (char)(block.First + random.Next(block.Count))));
        string text = string.Join(' ', Enumerable.Range(0, 3000).Select(_ => Word()));
        const string Script = "import sys, unicodedata; p = sys.argv[1]; t = open(p, encoding='utf-8').read(); "
            + "open(p, 'w', encoding='utf-8').write(unicodedata.normalize('NFC', t))";

        Peer.Run("python3", "-c", Script, folder.Write("text", text));

        Assert.Equal(File.ReadAllText(folder["text"]), UnicodeComposer.Compose(text));
    }
}
