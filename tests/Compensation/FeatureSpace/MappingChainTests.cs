using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Compensation.Tests.ModelSpace;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.Tests.FeatureSpace;

/// <summary>The methods as a user meets them: trained through a chain on audio, saved, and read back.</summary>
public sealed class MappingChainTests : IDisposable
{
    private const double Noise = 0.01;

    private static readonly Utterance[] Clean = Hums.Corpus(0, 24, 0), Noisy = Hums.Corpus(0, 24, Noise);
    private static readonly Utterance[] CleanTest = Hums.Corpus(100, 4, 0), NoisyTest = Hums.Corpus(100, 4, Noise);
    private static readonly ToySystem Plain = new(Read(Train("none", Clean, null, null, new())));

    private readonly FeatureCorpus _log = new();

    public static TheoryData<string> StereoChains =>
    [
        "splice:components=8,environments=2",
        "splice:components=8,environments=1,noise-mean=true",
        "ssm:components=4,covariance=scalar,window=2,estimator=mmse-map",
        "ssm:components=4,estimator=map",
        "ssm:components=4,covariance=scalar,window=1,estimator=mmse-map,prune=false",
        "slds:components=4,passes=1",
    ];

    public void Dispose() => _log.Dispose();

    [Theory]
    [MemberData(nameof(StereoChains))]
    [InlineData("imm:components=16")]
    [InlineData("fvts:components=16")]
    [InlineData("fvts:components=16,order=1")]
    public void It_brings_noisy_features_nearer_the_clean_ones_and_survives_odd_audio(string chain)
    {
        ToySystem system = Fit(chain, Clean, Noisy);

        Assert.InRange(Distance(system), 0, 0.5 * Distance(Plain));
        Assert.Empty(_log.Warnings);
        float[][] odd = [[], new float[200], new float[4000], [.. Enumerable.Range(0, 4000).Select(n => n % 2f)]];
        foreach (float[] samples in odd)
        {
            FrameMatrix mapped = Vectors(system, new("odd", new Waveform(samples, Hums.Rate)));
            Assert.All(mapped.Values.ToArray(), value => Assert.True(float.IsFinite(value)));
        }
    }

    [Theory]
    [MemberData(nameof(StereoChains))]
    [InlineData("imm:components=16")]
    public void Live_features_come_early_and_equal_those_of_the_file(string chain)
    {
        ToySystem system = Fit(chain, Clean, Noisy);
        FeatureStream stream = system.Attach(null).Extractor.Start("live", Hums.Rate);
        FrameMatrix whole = Vectors(system, NoisyTest[0]);

        foreach (float[] chunk in Hums.Samples(100, Noise, out _).Chunk(137))
        {
            stream.Push(chunk);
        }

        Assert.InRange(stream.Features.Vectors.Count, whole.Count - 6, whole.Count);
        stream.End();
        Assert.Equal(whole.Values, stream.Features.Vectors.Values);
    }

    [Theory]
    [MemberData(nameof(StereoChains))]
    public void Identical_twins_give_the_identity(string chain) =>
        ToyStereo.AssertClose(Vectors(Plain, NoisyTest[0]), Vectors(Fit(chain, Clean, Clean), NoisyTest[0]), 1e-6);

    [Theory]
    [InlineData("splice")]
    [InlineData("ssm")]
    [InlineData("slds")]
    [InlineData("imm")]
    [InlineData("fvts")]
    public void Too_little_data_shrinks_it_with_a_warning(string chain)
    {
        ToySystem system = Fit(chain, Clean[..1], Noisy[..1]);

        Assert.Contains(_log.Warnings, warning => warning.Contains("too few", StringComparison.Ordinal));
        Assert.True(double.IsFinite(Distance(system)));
    }

    [Theory]
    [InlineData("splice:components=8,environments=1,reference=hmm", true)]
    [InlineData("ssm:components=4,reference=imm", false)]
    [InlineData("slds:components=4,passes=0,reference=hmm-imm", true)]
    [InlineData("slds:components=4,passes=0,reference=hmm-imm", false)]
    [InlineData("slds:components=4,passes=0,reference=weighted,realign=2", true)]
    [InlineData("slds:components=4,passes=0,reference=hmm,realign=1", false)]
    [InlineData("imm", false)]
    [InlineData("fvts", false)]
    public void A_clean_model_and_unpaired_noisy_speech_are_enough(string chain, bool hasTranscripts)
    {
        Utterance[] unpaired =
            [.. Hums.Corpus(200, 24, Noise).Select(each => hasTranscripts ? each : each with { Words = null })];

        Assert.InRange(Distance(Fit(chain, unpaired, null)), 0, 0.5 * Distance(Plain));
    }

    [Theory]
    [InlineData("splice", "asr train CLEAN --noisy NOISY --method splice")]
    [InlineData("ssm", "asr train CLEAN --noisy NOISY --method ssm")]
    [InlineData("slds", "asr train CLEAN --noisy NOISY --method slds")]
    [InlineData("imm", "asr train DATA --method imm")]
    [InlineData("fvts", "asr train DATA --method fvts")]
    public void Without_its_fitted_part_it_says_which_command_fits_it(string chain, string command) =>
        Assert.Contains(command, Assert.ThrowsAny<AsrException>(() => Plain.Attach(chain)).ToolAdvice, StringComparison.Ordinal);

    [Theory]
    [MemberData(nameof(StereoChains))]
    public void The_model_does_not_depend_on_the_threads(string chain) =>
        Assert.Equal(
            Train(chain, Clean, Noisy, Plain, new() { Threads = 1 }), Train(chain, Clean, Noisy, Plain, new() { Threads = 3 }));

    [Theory]
    [InlineData("cms+ssm:components=4+cmllr", HmmData.Clean)]
    [InlineData("cms+splice:components=8,environments=1+cmllr-mixture", HmmData.Noisy)]
    [InlineData("slds:components=4,passes=0", HmmData.Mapped)]
    public void It_recognises_noisy_speech_in_a_chain_over_any_kind_of_model(string chain, HmmData hmmData) =>
        Assert.Equal(0, new ToySystem(Read(Train(chain, Clean, Noisy, null, new(), hmmData))).Errors(null, NoisyTest));

    [Fact]
    public void Recordings_that_all_differ_from_their_twins_are_refused()
    {
        Utterance[] others =
            [.. Noisy.Select((each, i) => new Utterance(each.Id, new Waveform(new Random(i).Normals(30_000, 0.1), Hums.Rate)))];

        AsrException refusal = Assert.ThrowsAny<AsrException>(() => Fit("splice", Clean, others));

        Assert.Contains("reference=hmm-imm", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Imm_refuses_to_take_its_energies_from_a_normalised_model()
    {
        ToySystem normalized = new(Read(Train("cms", Clean, null, null, new())));

        AsrException refusal = Assert.Throws<AsrException>(() => Train("imm", Noisy, null, normalized, new()));

        Assert.Contains("'imm+cms' on the clean speech", refusal.Message, StringComparison.Ordinal);
    }

    private static byte[] Train(
        string chain, Utterance[] speech, Utterance[]? noisy, ToySystem? from, TrainingRun run, HmmData hmmData = default)
    {
        using (run)
        {
            FrontEndOptions frontEnd = new() { MelBands = 12, Cepstra = 6, DeltaOrder = 1 };
            Chain parsed = Chain.Parse(chain, MethodCatalogue.BuiltIn);
            TrainingJob job = new(new("hums", speech), parsed, frontEnd, new() { States = 8, Gaussians = 1 })
            {
                Noisy = noisy is null ? null : new("noisy hums", noisy),
                From = from?.Model,
                HmmData = hmmData,
            };
            using MemoryStream file = new();
            ModelFile.Write(file, ChainTrainer.Train(job, MethodCatalogue.BuiltIn, run));
            return file.ToArray();
        }
    }

    private static ModelContents Read(byte[] file) => ModelFile.Read(new MemoryStream(file), "hums");

    private static FrameMatrix Vectors(ToySystem system, Utterance utterance) =>
        system.Attach(null).Extractor.Extract(utterance).Vectors;

    private static double Distance(ToySystem system) =>
        CleanTest.Zip(NoisyTest, (clean, noisy) => ToyStereo.SquaredError(Vectors(Plain, clean), Vectors(system, noisy)))
            .Average();

    private ToySystem Fit(string chain, Utterance[] speech, Utterance[]? noisy) =>
        new(Read(Train(chain, speech, noisy, Plain, new() { Threads = 1, Logger = _log })));
}
