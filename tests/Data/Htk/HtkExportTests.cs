using AsrEngine.Data.Htk;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Data.Tests.Htk;

public sealed class HtkExportTests
{
    private static readonly string[] Phones = ["sil", "a", "b"];

    [Fact]
    public void Trees_that_ask_about_the_place_in_a_word_come_back_with_the_same_states()
    {
        using TempFolder folder = new();
        Random random = new(3);
        TyingTree Tree(int depth) => depth == 0
            ? new TyingLeaf(random.Next(9))
            : new TyingQuestion((ContextPart)(depth % 3), new HashSet<int> { random.Next(3) }, Tree(depth - 1), Tree(depth - 1));
        Unit[] units =
        [
            .. Phones.Select((name, i) => new Unit(name, HmmTopology.LeftToRight(1), [Tree(i * 3)]) { IsFiller = i == 0 }),
        ];
        AcousticModel hmms = new(UnitKind.Triphone, units, 0, random.Mixtures(39, [.. Enumerable.Repeat(1, 9)]));
        Lexicon lexicon = new([new("A", ["a"]), new("ABA", ["a", "b", "a"]), new("B", ["b"]), new("BAB", ["b", "a", "b"])]);

        HtkExport.Write(new(new(), hmms, lexicon, new()), folder["htk"], subtractsMean: false);
        ModelContents back = new HtkSystem([folder["htk/hmmdefs"]])
        {
            ConfigPath = folder["htk/config"],
            HmmListPath = folder["htk/hmmlist"],
            LexiconPath = folder["htk/dict"],
        }.Read();

        static IEnumerable<float> Means(AcousticModel model) =>
            from unit in model.Units
            from left in Enumerable.Range(0, 3)
            from right in Enumerable.Range(0, 3)
            from place in Enumerable.Range(0, 4)
            select model.Mixtures.Mean(unit.Trees[0].StateFor(left, right, (WordPlace)place))[0];
        Assert.Contains("ABA a_B b_I a_E", File.ReadAllLines(folder["htk/dict"]));
        Assert.Equal(["a", "b", "a"], back.Lexicon.Variants("ABA")[0].Units);
        Assert.Equal(Means(hmms), Means(back.Hmms));
    }
}
