using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;

namespace AsrEngine.Data.Tests.Lexicons;

public sealed class LexiconFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(";;; CMU\n'em  AH M\n'em(2)  EH M # rare\n1st F ER S T")]
    [InlineData("\uFEFF'em\tAH M\r\n\r\n'em\u00A0EH M\r\n1st F ER S T\r\n'em AH M")]
    [InlineData("'em 1 AH M\n'em 0.25 EH M\n1st 1 F ER S T\n")]
    [InlineData("'em 1.0 0.2 1.1 0.9 AH M\n'em 0.3 0.2 1.1 0.9 EH M\n1st 1.0 0.5 1.0 1.0 F ER S T\n")]
    [InlineData("\\'em [them] 0.8 AH M sp\n\"'em\" AH M sil\n\\'em EH M sp\n1st [1st] F ER S T sp\n")]
    public void Every_spelling_gives_the_same_lexicon(string text) =>
        Assert.Equal(["'em: AH M", "'em: EH M", "1st: F ER S T"], Read(text).Pronunciations.Select(Describe));

    [Fact]
    public void Digits_can_be_phones() =>
        Assert.Equal(["eux: 2", "y: 1 t"], Read("eux 2\ny 1 t").Pronunciations.Select(Describe));

    [Fact]
    public void Silences_and_noises_are_fillers()
    {
        Lexicon lexicon = Read("<s> SIL\nSENT-END [] sil\n++UM++ +UM+\n[cough] spn\nBREATH [] br\nword w");

        Assert.Equal(["word"], lexicon.Pronunciations.Where(way => !way.IsFiller).Select(way => way.Word));
        Assert.Equal(["sil"], lexicon.Variants("<s>")[0].Units);
    }

    [Fact]
    public void Composed_and_decomposed_accents_are_one_word() =>
        Assert.Equal(["caf\u00E9"], Read("caf\u00E9 k a f e\ncafe\u0301 k a f E").Words);

    [Fact]
    public void Case_and_apostrophes_are_forgiven_only_when_one_word_fits()
    {
        Lexicon lexicon = Read("IT'S i t s\nUS y u e s\nus a s");

        Assert.Equal(["IT'S", "us", null], [lexicon.Match("it\u2019s"), lexicon.Match("us"), lexicon.Match("Us")]);
    }

    [Theory]
    [InlineData("a x\n\nbare\n", 3, "'bare' has no phones")]
    [InlineData("\nb x q\n", 2, "'b' has the phone 'q'")]
    [InlineData(";;; nothing\n", null, "has no words")]
    public void A_fault_gets_its_line_and_cause(string text, int? line, string cause)
    {
        Unit silence = new("sil", HmmTopology.LeftToRight(1), [new TyingLeaf(0)]);
        AcousticModel model = new(UnitKind.Monophone, [silence, silence with { Name = "x" }], 0, new Random(1).Mixtures(1, [1]));

        var failure = Assert.Throws<InputException>(() => LexiconFile.Read(_folder.Write("words.dic", text), model));

        Assert.Equal(line, failure.Line);
        Assert.Contains(cause, failure.Message);
    }

    private static string Describe(Pronunciation way) => $"{way.Word}: {string.Join(' ', way.Units)}";

    private Lexicon Read(string text) => LexiconFile.Read(_folder.Write("words.dic", text));
}
