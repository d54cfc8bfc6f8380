using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Htk;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Data.Tests.Htk;

public sealed class HtkImportTests : IDisposable
{
    private const string Coding = "SOURCERATE = 1250\nTARGETRATE = 100000.0 # 10 ms\nHPARM: windowsize = 250000\nNUMCEPS = 2\n";

    private readonly TempFolder _folder = new();
    private readonly WarningLog _log = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("MFCC_0", "1 2 3", "3 1 2", LevelFeature.C0)]
    [InlineData("MFCC_E_D", "1 2 3 4 5 6", "3 1 2 6 4 5", LevelFeature.NormalizedEnergy)]
    [InlineData("MFCC_0_D_N", "1 2 3 4 5", "0 1 2 5 3 4", LevelFeature.UnmodelledC0)]
    [InlineData("MFCC_D", "1 2 3 4", "0 1 2 0 3 4", LevelFeature.UnmodelledC0)]
    public void The_level_moves_first_and_a_missing_one_favours_no_state(
        string kind, string theirs, string ours, LevelFeature level)
    {
        ModelContents model = Import($"~o <{kind}>" + Hmm("sil", theirs));

        Assert.Equal(ours, string.Join(' ', model.Hmms.Mixtures.Means.ToArray()));
        Assert.Equal(ours.Split(' ').Select(mean => mean == "0"),
            model.Hmms.Mixtures.Variances.ToArray().Select(variance => variance > 1e9));
        Assert.Equal(level, model.FrontEnd.Level);
    }

    [Theory]
    [InlineData("PLP_0", "", "PLP_0")]
    [InlineData("MFCC_0", "USEHAMMING = F", "USEHAMMING")]
    public void Features_that_the_front_end_cannot_compute_make_a_model_for_feature_files(
        string kind, string setting, string named)
    {
        FeatureExtractor extractor = new(Import($"~o <{kind}>" + Hmm("sil", "1 2 3"), Coding + setting).FrontEnd);

        Assert.Contains(named, Assert.Single(_log.Warnings));
        Assert.Equal([4, 5, 6],
            extractor.Extract(new Utterance("a", new FeatureSource("a", () => new(3, [4, 5, 6])))).Vectors.Values.ToArray());
        Assert.Throws<InputException>(() => extractor.Extract(new Utterance("a", new Waveform(new float[800], 8000))));
    }

    [Theory]
    [InlineData("ENORMALISE = F")]
    [InlineData("ESCALE = 0.5")]
    public void Log_energy_follows_the_HTK_books_formula(string setting)
    {
        float[] samples = [.. new Random(1).Normals(8000, 0.1).Select((value, i) => value * MathF.Exp(-i / 1000f))];
        double[] energies =
            [.. Enumerable.Range(0, 98).Select(t => Math.Log(samples.Skip(80 * t).Take(200).Sum(x => Math.Pow(32768.0 * x, 2))))];
        double floor = energies.Max() - 5 * Math.Log(10);
        FeatureExtractor extractor = new(Import("~o <MFCC_E>" + Hmm("sil", "1 2 3"), Coding + setting).FrontEnd);

        FrameMatrix frames = extractor.Extract(new Utterance("a", new Waveform(samples, 8000))).Vectors;

        Assert.True(energies.Min() < floor);
        Assert.Equal(energies.Length, frames.Count);
        Assert.All(energies.Index(), each => Assert.Equal(
            setting == "ENORMALISE = F"
            ? each.Item
            : 1 - (energies.Max() - Math.Max(each.Item, floor)) * 0.5, frames[each.Index][0], 1e-4));
    }

    [Fact]
    public void Shared_parts_and_dropped_components_are_read_however_the_file_is_saved()
    {
        const string Mmf = """
            ~o <VecSize> 3 <MFCC_0>
            ~v "wide" <Variance> 3 4 4 4
            ~u "zero" <Mean> 3 0 0 0
            ~m "plain" ~u "zero" ~v "wide"
            ~s "café" <NumMixes> 3 <Mixture> 1 0.25 ~m "plain" <Mixture> 3 0.75 <Mean> 3 1 2 3 ~v "wide" <GConst> 9.6
            ~h "sil" <BeginHMM> <NumStates> 3 <State> 2 ~s "café" <TransP> 3 0 1 0 0 0.5 0.5 0 0 0 <EndHMM>
            ~h sp <BeginHMM> <NumStates> 3 <State> 2 ~s "café" <TransP> 3 0 0.7 0.3 0 0.5 0.5 0 0 0 <EndHMM>
            """;
        foreach (var (_, bytes) in SavedForms.Of(Mmf))
        {
            AcousticModel hmms =
                new HtkSystem([_folder.Write("mmf", bytes)]) { ConfigPath = _folder.Write("config", Coding) }.Read().Hmms;
            Assert.Equal([0.25f, 0.75f], hmms.Mixtures.Weights.ToArray());
            Assert.Equal([0, 0, 0, 3, 1, 2], hmms.Mixtures.Means.ToArray());
            Assert.Contains(
                new(Transition.Entry, Transition.Exit, 0.3f), hmms.Units[hmms.ShortPause!.Value].Topology.Transitions);
        }
    }

    [Fact]
    public void Cross_word_triphones_get_the_states_that_the_list_gives_them()
    {
        string[] phones = ["sil", "a", "b"];
        Random random = new(2);
        var tied =
            (from phone in phones[1..] from left in phones from right in phones select (left, phone, right, Hmm: random.Next(4)))
                .ToList();
        string mmf = "~o <MFCC_0>" + Hmm("sil", "9 9 9")
            + string.Concat(Enumerable.Range(0, 4).Select(i => Hmm($"h{i}", $"{i} {i} {i}")));

        ModelContents model = Import(mmf,
            list: "sil\n" + string.Concat(tied.Select(t => $"{t.left}-{t.phone}+{t.right} h{t.Hmm}\n")), dictionary: "AB a b");

        AcousticModel hmms = model.Hmms;
        int Unit(string name) => hmms.Units.Index().Single(unit => unit.Item.Name == name).Index;
        Assert.Equal(UnitKind.Triphone, hmms.Kind);
        Assert.All(tied, t =>
            Assert.Equal(t.Hmm, hmms.Mixtures.Mean(hmms.Units[Unit(t.phone)].Trees[0].StateFor(Unit(t.left), Unit(t.right)))[0]));
    }

    [Fact]
    public void Word_internal_triphones_are_spelt_out_in_the_lexicon()
    {
        static string Shared(string name) => Outside.SharedPath($"formats/{name}");
        HtkSystem pizza = new([Shared("mmf/pizza-tied.macros"), Shared("mmf/pizza-tied.hmmdefs")])
        {
            ConfigPath = Shared("htkfeat/pizza-hcopy.conf"),
            HmmListPath = Shared("mmf/pizza-tied.list"),
            LexiconPath = Shared("dict/pizza-htk.dict"),
            Rate = 16000,
        };
        Dictionary<string, string> physical =
            File.ReadLines(pizza.HmmListPath!).Select(line => line.Split(' ')).ToDictionary(row => row[0], row => row[^1]);

        Assert.Equal([physical["n+o"], physical["n-o"]], pizza.Read().Lexicon.Variants("NO")[0].Units);
    }

    [Theory]
    [InlineData("<VARIANCE> 3 1", "<INVCOVAR> 3 1", "diagonal")]
    [InlineData("<VARIANCE> 3 1", "<VARIANCE> 3 0", "a variance above 0")]
    [InlineData("<MEAN> 3 1", "<MEAN> 3 nan", "a finite number")]
    [InlineData("<MEAN> 3", "<MEAN> 2000000000", "from 1 to 8191")]
    [InlineData("<NUMSTATES> 3", "<NUMSTATES> 99999", "from 3 to 1000")]
    [InlineData("<MEAN> 3 1 2 3", "~u \"absent\"", "~u \"absent\" is not defined")]
    [InlineData("<MFCC_0>", "<STREAMINFO> 2 2 1", "several streams")]
    [InlineData("0.5 0.5", "0.5 0.1", "sum to 1")]
    [InlineData("<ENDHMM>", "", "the file ends")]
    [InlineData("sil", "quiet", "silence option")]
    [InlineData("<MFCC_0>", "", "what its features are")]
    public void What_cannot_be_imported_is_named(string part, string replacement, string message) => Assert.Contains(
        message, Assert.Throws<InputException>(
            () => Import(("~o <MFCC_0>" + Hmm("sil", "1 2 3")).Replace(part, replacement))).Message);

    [Theory]
    [InlineData("NUMCEPS = 12", "gives 13 static features, but the models have 3")]
    [InlineData("PREEMCOEF = 0,97", "config:5: PREEMCOEF should be a number")]
    [InlineData("SOURCERATE = 0", "rate option")]
    public void A_configuration_that_does_not_fit_is_named(string setting, string message) =>
        Assert.Contains(
            message, Assert.Throws<InputException>(() => Import("~o <MFCC_0>" + Hmm("sil", "1 2 3"), Coding + setting)).Message);

    private static string Hmm(string name, string mean)
    {
        int width = mean.Split(' ').Length;
        return $"\n~h \"{name}\" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 <MEAN> {width} {mean} <VARIANCE> {width} "
            + $"{string.Join(' ', Enumerable.Repeat(1, width))} <TRANSP> 3 0 1 0 0 0.5 0.5 0 0 0 <ENDHMM>";
    }

    private ModelContents Import(string mmf, string config = Coding, string? list = null, string? dictionary = null) =>
        new HtkSystem([_folder.Write("mmf", mmf)])
        {
            ConfigPath = _folder.Write("config", config),
            HmmListPath = list is null ? null : _folder.Write("list", list),
            LexiconPath = dictionary is null ? null : _folder.Write("dict", dictionary),
        }.Read(_log);
}
