using AsrEngine.Compensation.FrontEnd.Subtraction;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features;
using AsrEngine.Data.Grammars.NGrams;
using AsrEngine.Data.Htk;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Lattices;

namespace AsrEngine.Library.Tests;

public sealed class PublicToolTests : UserFolder
{
    private static readonly FeatureExtractor Plain = new(new() { Rate = 8000 });

    [Fact]
    public void The_best_path_of_a_lattice_has_the_score_of_the_result()
    {
        SpeechModel model = SpeechModel.Load("model.asr");
        Recognition result = new SpeechRecognizer(model, new() { Confidences = true }).Recognize("call.wav");
        double[] best = [0, .. result.Lattice.Frames.Skip(1).Select(_ => double.NegativeInfinity)];
        foreach (LatticeArc arc in result.Lattice.Arcs)
        {
            best[arc.To] = Math.Max(best[arc.To], best[arc.From] + result.Lattice.Score(arc));
        }

        Assert.Equal(result.LogLikelihood, best[^1], tolerance: 0.1);
    }

    [Fact]
    public void A_pruned_language_model_is_saved_with_its_missing_history_and_the_same_probabilities()
    {
        // The history "a b" of the trigram is not among the bigrams.
        const string Arpa = "\\data\\\nngram 1=4\nngram 2=1\nngram 3=1\n\n\\1-grams:\n-0.5\t</s>\n-99\t<s>\t-0.25\n-0.5\ta\n"
            + "-0.75\tb\n\n\\2-grams:\n-0.25\t<s> a\n\n\\3-grams:\n-0.125\ta b a\n\n\\end\\\n";
        File.WriteAllText("pruned.arpa", Arpa);

        LanguageModel model = LanguageModel.Load("pruned.arpa");
        model.Save("copy.arpa");

        Assert.Contains("-0.75\ta b\n", File.ReadAllText("copy.arpa"));
        Assert.All(
            [model, LanguageModel.Load("copy.arpa")],
            each => Assert.Equal(Math.Pow(10, (0.25 + 0.75 + 0.125 + 0.5) / 4), each.Measure(["a b a"]).Value, tolerance: 1e-4));
    }

    [Fact]
    public void A_vocabulary_adds_words_and_sets_their_spelling() =>
        Assert.Equal(["Go", "stop"], LanguageModel.Estimate(["go, go!"], vocabulary: ["Go", "stop"]).Words);

    [Fact]
    public void An_unreadable_utterance_is_returned_and_the_rest_are_written_as_HTK_files()
    {
        Corpus corpus = CorpusReader.Read("data/test");
        File.Delete("data/test/u29.wav");

        AsrException failure = Assert.Single(FeatureFile.Write("mfcc", corpus, Plain));

        Assert.Contains("u29.wav", failure.Message, StringComparison.Ordinal);
        Assert.Equal(Plain.Extract(corpus[2]).Vectors.Values, FeatureFile.Read("mfcc/u30.mfc").Values);

        // MFCC is 6, and _D, _A and _0 are the bits 0x100, 0x200 and 0x2000.
        Assert.Equal([0x23, 0x06], File.ReadAllBytes("mfcc/u30.mfc")[10..12]);
    }

    [Theory]
    [InlineData("m.ark")]
    [InlineData("m.txt")]
    public void A_matrix_in_an_archive_is_named_for_its_file(string path)
    {
        FeatureFile.Write(path, new FrameMatrix(2, [1, 2, 3, 4.5f]));

        UtteranceFeatures stored = Assert.Single(FeatureFile.ReadArchive(path));
        Assert.Equal(("m", 2), (stored.Id, stored.Vectors.Width));
        Assert.Equal([1, 2, 3, 4.5f], stored.Vectors.Values.ToArray());
    }

    [Fact]
    public void The_seed_and_the_id_fix_the_noise()
    {
        static float[] Mix(int seed, string id) =>
            new SpeechMixer(new() { Noises = ["pink"], Snrs = [5], Part = NoisePart.Whole, Seed = seed })
                .Mix(Say(Call, 1), id).Samples.ToArray();

        Assert.Equal(Mix(1, "a"), Mix(1, "a"));
        Assert.NotEqual(Mix(1, "a"), Mix(2, "a"));
        Assert.NotEqual(Mix(1, "a"), Mix(1, "b"));
    }

    [Fact]
    public void Bad_input_gets_a_message_that_names_no_flag_of_the_tool()
    {
        Waveform broken = new(new float[] { 0, float.NaN }, 8000), call = AudioFile.Read("call.wav");
        Corpus corpus = CorpusReader.Read("data/test");
        HtkConverter.Export(SpeechModel.Load("model.asr"), "htk");
        Directory.CreateDirectory("piped");
        File.WriteAllText("piped/wav.scp", "a cat call.wav |\n");
        (string Expected, Action Try)[] mistakes =
        [
            ("not finite", () => Plain.Extract(broken)),
            ("not finite", () => Enhancer.Enhance(broken)),
            ("0 Hz", () => new SpeechMixer(new() { Channel = Channel.Standard }).Mix(call with { Rate = 0 })),
            ("0 to 10", () => Enhancer.Enhance(call, Enhancer.Defaults with { Over = -1 })),
            ("needs an SNR", () => _ = new SpeechMixer(new() { Noises = ["pink"], Part = NoisePart.Whole })),
            ("which Part", () => _ = new SpeechMixer(new() { Noises = ["pink"], Snrs = [10] })),
            ("low < high", () => _ = new SpeechMixer(new() { Channel = new(3000, 300, 1) })),
            ("10 seconds", () => _ = new SpeechMixer(new() { DecaySeconds = [-1] })),
            ("fitted in training", () => SpeechFeatures.For(new FrontEndOptions(), "splice")),
            ("holds a recording", () => FeatureFile.Write("call.wav", new FrameMatrix(1, 1))),
            ("Give a front end", () => FeatureFile.Write("a.ark", corpus, null)),
            ("Only HTK", () => FeatureFile.Write("a.ark", corpus, Plain, new() { Compress = true })),
            ("1 to 20", () => LanguageModel.Estimate(["a"], order: 0)),
            ("no words", () => LanguageModel.Estimate(["..."])),
            ("at least one", () => HtkConverter.Import(new([]))),
            ("silence option", () => HtkConverter.Import(HtkSystem.InFolder("htk") with { SilenceName = "quiet" })),
            ("AllowPipes", () => CorpusReader.Read("piped")),
        ];

        Assert.All(mistakes, mistake =>
        {
            string message = Assert.ThrowsAny<AsrException>(mistake.Try).Message;
            Assert.Contains(mistake.Expected, message, StringComparison.Ordinal);
            Assert.DoesNotContain(" --", message, StringComparison.Ordinal);
        });
    }
}
