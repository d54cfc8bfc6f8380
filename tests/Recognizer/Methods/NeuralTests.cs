using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Compensation.ModelSpace.Robust;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Recognizer.Tests.Api;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Methods;

public sealed class NeuralTests
{
    private const string Small = "neural:width=32,epochs=90,learning-rate=0.04";

    private static readonly Corpus Noisy = new("noisy", Speech.Select(each =>
        new Utterance(each.Id, new Waveform(InNoise(each.Audio().Samples.ToArray(), snr: 15), Rate)) { Words = each.Words }));

    [Fact]
    public void A_network_that_was_given_only_clean_speech_works_in_noise_where_its_gaussians_fail()
    {
        Assert.InRange(Errors(Model(Small), Speech), 0, 5);
        Assert.InRange(Errors(Model(Small), Noisy), 0, Errors(Model(Small), Noisy, "raw") / 3);
    }

    [Fact]
    public void A_stream_gives_partial_results_and_the_words_of_the_files()
    {
        LiveSession session = new SpeechRecognizer(Model(Small)).Listen(Rate);

        Recognition[] results = [.. Stream(Strings).Chunk(800).SelectMany(chunk => session.Push(chunk)), .. session.End()];

        Assert.Equal(Strings.Select(each => each.Text()), results.Where(each => each.IsFinal).Select(each => each.Text));
        Assert.Contains(Strings[0].Words[0], results.Where(each => !each.IsFinal).Select(each => each.Text));
    }

    [Fact]
    public void The_scores_of_an_earlier_compensator_are_added_with_their_weight()
    {
        double Score(string method) =>
            new SpeechRecognizer(Model(Small), new() { Method = method }).Align(new Corpus("one", [Noisy[0]]))[0].LogLikelihood;

        // The best path of a sum scores at most as the two best paths do.
        double network = Score("neural"), gaussians = Score("raw+vts");
        Assert.Equal(network, Score("vts+neural:gaussians=0"), 1e-3);
        Assert.Equal(0.5 * (network + gaussians), Score("neural:gaussians=0.5+vts"), 0.03 * Math.Abs(gaussians));
    }

    [Fact]
    public void A_mapping_in_front_reaches_the_network_and_a_stage_that_cannot_is_refused()
    {
        SpeechModel mapped = SpeechTrainer.Train(Speech, new() { From = Model(Small), Method = "fvts" });

        double Fit(SpeechModel model) => new SpeechRecognizer(model).Align(new Corpus("one", [Noisy[0]]))[0].LogLikelihood;
        Assert.Equal(Model(Small).Contents.Methods["neural"], mapped.Contents.Methods["neural"]);
        Assert.NotEqual(Fit(Model(Small)), Fit(mapped));
        Assert.Contains("mel energies", Assert.Throws<AsrException>(() => Model("cmvn+neural")).Message);
    }

    [Fact]
    public void Adapting_fits_the_network_to_a_new_sound_and_keeps_the_words_that_were_not_said()
    {
        static Utterance Hollow(Utterance each) =>
            new(each.Id, new Waveform(Room.Parse("0.7").Apply(each.Audio().Samples.Span, Rate), Rate)) { Words = each.Words };
        Corpus hollow = new("hollow", Speech.Where(each => !each.Words.Contains("six")).Select(Hollow));

        SpeechModel adapted = SpeechTrainer.Adapt(Model(Small), hollow);

        double Fit(SpeechModel model) => new SpeechRecognizer(model).Align(hollow).Sum(result => result.LogLikelihood);
        Assert.Equal(Model(Small).Method, adapted.Method);
        Assert.True(Fit(adapted) > Fit(Model(Small)));
        Assert.InRange(Errors(adapted, new("six", Speech.Where(each => each.Words.Contains("six")))), 0, 10);
    }

    [Theory]
    [InlineData(1000, 9, true)]
    [InlineData(1000, 8, false)]
    [InlineData(99, 50, false)]
    public void Robust_takes_a_network_only_for_enough_words_and_voices(int words, int voices, bool hasNetwork)
    {
        Corpus corpus = new("c", Enumerable.Range(0, words)
            .Select(i => Strings[0] with { Id = $"u{i}", Speaker = $"s{i % voices}", Words = ["one"] }));

        TrainingJob job = FollowingNetwork.AddTo(new(corpus, Parse("robust"), new(), new()));

        Assert.Equal(hasNetwork ? "robust+neural" : "robust", job.Chain.ToString());
    }

    [Theory]
    [InlineData("robust", "robust+neural:gaussians=0.7")]
    [InlineData("robust+neural:gaussians=0.3", "robust+neural:gaussians=0.3")]
    public void Among_many_words_the_gaussians_have_the_larger_share_unless_the_user_sets_another(string asked, string expected)
    {
        Corpus corpus = new("c", Enumerable.Range(0, 1000)
            .Select(i => Strings[0] with { Id = $"u{i}", Speaker = $"s{i % 9}", Words = [$"w{i}"] }));

        Assert.Equal(expected, FollowingNetwork.AddTo(new(corpus, Parse(asked), new(), new())).Chain.ToString());
    }

    [Theory]
    [InlineData("robust:neural=false", "robust:neural=false")]
    [InlineData("sbr", "robust+sbr+neural")]
    [InlineData("muse", "robust+muse")]
    [InlineData("robust:neural=false+neural", "robust:neural=false+neural")]
    public void Robust_leaves_its_network_out_when_asked_or_when_a_method_needs_the_gaussians(string added, string expected) =>
        Assert.Equal(expected, Parse("robust+neural").Extend(Parse(added)).YieldingTo(Parse(added)).ToString());

    [Fact]
    public void A_network_that_is_named_is_never_dropped_and_one_that_is_dropped_leaves_the_file()
    {
        TrainingOptions quick = new() { FitsVerifier = false };
        SpeechModel both = SpeechTrainer.Train(Speech, quick with { From = Model("robust"), Method = "neural:epochs=1" });
        SpeechModel less = SpeechTrainer.Train(Speech, quick with { From = both, Method = "muse" });

        Assert.Contains("neural", both.Contents.Methods.Keys);
        Assert.DoesNotContain("neural", less.Contents.Methods.Keys);
        Assert.Contains("cannot work", Assert.Throws<AsrException>(() => Model("robust+neural+muse")).Message);
    }

    [Fact]
    public void Adapting_refuses_another_shape() => Assert.Contains("keeps its width", Assert.Throws<AsrException>(
        () => SpeechTrainer.Train(Speech, new() { From = Model(Small), Method = "neural:stride=2" })).Message);

    [Fact]
    public void The_tool_never_puts_its_checkpoint_over_another_file_and_removes_its_own()
    {
        using TempFolder folder = new();
        foreach (Utterance each in Strings)
        {
            folder.Write($"data/{each.Id}.wav", Wav(each.Audio().Samples.ToArray()));
            folder.Write($"data/{each.Id}.txt", each.Text());
        }

        string[] command = ["train", folder["data"], "-o", folder["m.asr"], "--method", "neural:epochs=1"];
        string notes = folder.Write("m.asr.checkpoint", "my notes");

        Assert.Equal((2, "my notes"), (ToolRun.Of(command).ExitCode, File.ReadAllText(notes)));
        File.Delete(notes);
        ToolRun.Succeeding(command);
        Assert.False(File.Exists(notes));
    }

    [Fact]
    public void A_network_with_any_size_damaged_is_refused()
    {
        ModelContents model = Model(Small).Contents;
        byte[] bytes = model.Methods["neural"].Bytes.ToArray();
        int layers = 16 + 4 * BitConverter.ToInt32(bytes, 12);
        foreach (int place in new[] { 0, 4, 8, 12, layers, layers + 4, layers + 8, layers + 12, layers + 16 })
        {
            byte[] damaged = [.. bytes];
            damaged[place]++;
            SpeechModel changed = new(model with { Methods = new Dictionary<string, Section> { ["neural"] = new(1, damaged) } });
            Assert.Throws<InputException>(() => new SpeechRecognizer(changed));
        }
    }

    private static Chain Parse(string chain) => Chain.Parse(chain, MethodCatalogue.BuiltIn);

    private static double Errors(SpeechModel model, Corpus speech, string method = null) =>
        SpeechScorer.Score(speech, new SpeechRecognizer(model, new() { Method = method }).Recognize(speech)).Wer;
}
