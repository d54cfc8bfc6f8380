using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Data.Tests.Models;

public class ModelFileTests
{
    private static readonly ModelContents Model = Make();

    [Fact]
    public void A_model_reads_back_whole()
    {
        ModelContents read = ModelFile.Read(new MemoryStream(Bytes(Model)), "m");

        Assert.Equal(Bytes(Model), Bytes(read));
        Assert.Equal((Model.FrontEnd, Model.Search, Model.Chain), (read.FrontEnd, read.Search, read.Chain));
        Assert.Equal(Model.Hmms.Mixtures.Variances, read.Hmms.Mixtures.Variances);
        Assert.Equal([5, 9], new[] { 3, 4 }.Select(left => read.Hmms.Units[^1].Trees[0].StateFor(left, 0)));
        Assert.Equal("é", new SectionReader("m", "mine", read.Methods["mine"], newestVersion: 3).ReadString());
    }

    [Fact]
    public void Any_changed_or_missing_byte_is_noticed()
    {
        byte[] bytes = Bytes(Model);
        for (int i = 0; i < bytes.Length; i += i < 32 ? 1 : 41)
        {
            byte[] changed = [.. bytes];
            changed[i] ^= 0x10;

            Assert.StartsWith("m: ", Assert.Throws<InputException>(() => ModelFile.Read(new MemoryStream(changed), "m")).Message);
            Assert.Throws<InputException>(() => ModelFile.Read(new MemoryStream(bytes[..i]), "m"));
        }
    }

    [Fact]
    public void A_newer_format_or_section_asks_for_an_upgrade()
    {
        byte[] bytes = Bytes(Model);
        bytes[ModelFile.Magic.Length] = ModelFile.FormatVersion + 1;

        Assert.Contains("Upgrade", Assert.Throws<InputException>(() => ModelFile.Read(new MemoryStream(bytes), "m")).Message);
        Assert.Contains(
            "Upgrade", Assert.Throws<InputException>(() => new SectionReader("m", "mine", Model.Methods["mine"], 2)).Message);
    }

    [Fact]
    public void A_stored_length_is_not_trusted() =>
        Assert.Throws<InputException>(() =>
            new SectionReader("m", "mine", SectionWriter.Create(1, writer => writer.Write(int.MaxValue)), 1).ReadFloats());

    private static byte[] Bytes(ModelContents model)
    {
        using MemoryStream stream = new();
        ModelFile.Write(stream, model);
        return stream.ToArray();
    }

    private static ModelContents Make()
    {
        AcousticModel toy = new ToySpeech(1).Model;
        Unit tied = new(
            "e",
            HmmTopology.LeftToRight(1),
            [new TyingQuestion(ContextPart.Left, new HashSet<int> { 1, 3 }, new TyingLeaf(5), new TyingLeaf(9))]);
        FrontEndOptions frontEnd = new() { Rate = 16000, Cepstra = 2, HighHertz = 7000, Spectrum = SpectrumKind.Power };
        return new(frontEnd, toy with { Units = [.. toy.Units, tied] }, ToySpeech.Lexicon,
            new() { Beam = 123.5, WordPenalty = -2 })
        {
            Chain = "mine:x=1",
            Methods = new Dictionary<string, Section> { ["mine"] = SectionWriter.Create(3, writer => writer.Write("é")) },
        };
    }
}
