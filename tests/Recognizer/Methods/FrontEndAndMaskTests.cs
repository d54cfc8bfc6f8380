using System.Xml.Linq;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Recognizer.Tests.Formats;

namespace AsrEngine.Recognizer.Tests.Methods;

public sealed class FrontEndAndMaskTests(ToneCorpus corpus) : IClassFixture<ToneCorpus>
{
    private string Recording => corpus.Folder["speech/I-10.wav"];

    [Theory]
    [InlineData("cmvn:scope=speaker")]
    [InlineData("cms:scope=running")]
    [InlineData("rasta")]
    [InlineData("ss")]
    [InlineData("temporal:criterion=pca")]
    [InlineData("temporal:criterion=mce,steps=2,context=2")]
    [InlineData("filterbank")]
    [InlineData("filterbank:criterion=mce,steps=2")]
    [InlineData("cms+lda:context=2,dimensions=8")]
    [InlineData("missing-data")]
    [InlineData("missing-data", "missing-data:form=bounded,noise=fixed")]
    [InlineData("missing-data", "missing-data:form=soft-data,usefulness=1/0.5/1")]
    [InlineData("missing-data", "raw+multiband")]
    [InlineData("multiband")]
    [InlineData("multiband", "multiband:weights=unsupervised")]
    [InlineData("rasta", "multistream")]
    [InlineData("streams+multistream")]
    [InlineData("multiband:experts=single")]
    [InlineData("missing-data", "missing-data:form=tabulated,usefulness=estimated")]
    public void A_method_recognises_its_training_speech_and_survives_audio_without_any(string trained, string? added = null)
    {
        string model = corpus.Model(trained);
        SpeechRecognizer recognizer = new(SpeechModel.Load(model), new() { Method = added, Threads = 1 });

        Assert.Equal(
            corpus.Text, ToolRun.Succeeding("decode", model, corpus.Speech, "--method", added ?? trained, "--threads", "1"));
        Assert.All(
            recognizer.Recognize(CorpusReader.Read(corpus.Folder["odd"])).Where(result => result.Id is "zeros" or "clipped"),
            result => Assert.True(result.Error is null && double.IsFinite(result.LogLikelihood)));
    }

    [Theory]
    [InlineData("rasta", "missing-data", "cannot work")]
    [InlineData("multiband", "raw+missing-data", "log mel energies themselves")]
    [InlineData("missing-data", "missing-data:usefulness=2", "numbers from 0 to 1")]
    [InlineData("missing-data", "missing-data:usefulness=0/1", "form=soft-data")]
    [InlineData("missing-data", "missing-data:usefulness=estimated", "form=tabulated")]
    [InlineData("missing-data", "missing-data:masks=nowhere", "no such folder")]
    [InlineData("multiband", "multiband:weights=trained", "Train a model")]
    [InlineData("multiband", "cmvn", "Run: asr train DATA --method ")]
    [InlineData("cms+lda:context=2,dimensions=8", "multistream", "lda replaces both")]
    public void What_cannot_work_is_refused_with_the_reason(string trained, string added, string reason)
    {
        ToolRun run = ToolRun.Of("decode", corpus.Model(trained), Recording, "--method", added);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(reason, run.Error);
    }

    [Fact]
    public void A_mask_written_to_a_file_gives_the_same_scores_when_read_back()
    {
        string model = corpus.Model("missing-data");
        ToolRun.Succeeding("draw", model, Recording, "-o", corpus.Folder["masks/I-10.csv"]);
        string Decode(string chain) => ToolRun.Succeeding("decode", model, Recording, "--format", "json", "--method", chain);

        Assert.Equal(Decode("missing-data"), Decode($"missing-data:threshold=20,masks={corpus.Folder["masks"]}"));
        Assert.NotEqual(Decode("missing-data"), Decode("missing-data:threshold=20"));
    }

    [Fact]
    public void The_ideal_mask_says_that_it_is_a_diagnosis()
    {
        string noisy = corpus.Folder["noisy/I-10.wav"];
        WavFile.Write(noisy, ToneWords.Say(ToneWords.Sentence(10), seed: 3, noise: 0.1));

        ToolRun run =
            ToolRun.Of("decode", corpus.Model("missing-data"), noisy, "--method", $"missing-data:ideal={corpus.Speech}");

        Assert.StartsWith(run.Output, corpus.Text);
        Assert.Contains("diagnosis", run.Error);
    }

    [Fact]
    public void A_mask_is_drawn_as_an_image_on_axes()
    {
        XDocument picture =
            XDocument.Parse(ToolRun.Succeeding("draw", corpus.Model("missing-data"), corpus.Speech, "--id", "I-11", "-o", "-"));

        Assert.Single(picture.Descendants(), element => element.Name.LocalName == "image");
        Assert.Contains("I-11", picture.Root.Value);
        Assert.Contains("missing", picture.Root.Value);
    }

    [Fact]
    public void Trained_weights_are_saved_and_drawn_with_a_row_for_each_word()
    {
        string equal = corpus.Model("multiband"), adapted = corpus.Folder["adapted.model"];
        ToolRun.Succeeding(
            "train", corpus.Speech, "--from", equal, "--method", "multiband:weights=trained", "-o", adapted, "--threads", "1");

        string picture = ToolRun.Succeeding("draw", adapted, "-o", "-");

        Assert.All(ToneWords.Vocabulary, word => Assert.Contains(word, XDocument.Parse(picture).Root.Value));
        Assert.NotEqual(ToolRun.Succeeding("draw", equal, "-o", "-"), picture);
        Assert.Equal(corpus.Text, ToolRun.Succeeding("decode", adapted, corpus.Speech, "--threads", "1"));
    }

    [Fact]
    public void Enhance_keeps_the_length_and_quietens_the_pauses()
    {
        string cleaned = corpus.Folder["cleaned.wav"];

        ToolRun.Succeeding("enhance", Recording, "-o", cleaned);

        Waveform before = AudioFile.Read(Recording), after = AudioFile.Read(cleaned);
        double Energy(Waveform audio, Range range) => audio.Samples[range].ToArray().Sum(x => x * x);
        Assert.Equal((before.Rate, before.Samples.Length), (after.Rate, after.Samples.Length));
        Assert.InRange(Energy(after, ..600) / Energy(before, ..600), 0, 0.2);
        Assert.InRange(Energy(after, ..) / Energy(before, ..), 0.95, 1.01);
    }

    [Theory]
    [InlineData("enhance RECORDING -o OUT.mp3", "must end in .wav")]
    [InlineData("enhance RECORDING -o OUT.wav --floor 2", "from 0 to 1")]
    [InlineData("enhance SPEECH -o OUT.wav", "one at a time")]
    [InlineData("draw MODEL RECORDING -o OUT.png", "must end in .svg")]
    [InlineData("draw MODEL -o OUT.svg", "Give INPUT")]
    [InlineData("draw MODEL SPEECH --id I-9 -o OUT.svg", "no utterance 'I-9'")]
    public void Bad_usage_gets_one_line_and_writes_nothing(string line, string complaint)
    {
        using TempFolder output = new();

        ToolRun run = ToolRun.Of([.. line.Split(' ').Select(word => word switch
        {
            "RECORDING" => Recording,
            "SPEECH" => corpus.Speech,
            "MODEL" => corpus.Model("missing-data"),
            _ => word.StartsWith("OUT", StringComparison.Ordinal) ? output[word] : word,
        })]);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(complaint, run.Error);
        Assert.Empty(Directory.GetFiles(output.Root));
    }
}
