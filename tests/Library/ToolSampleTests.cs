using AsrEngine.Compensation.FrontEnd.Subtraction;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features;
using AsrEngine.Data.Grammars.NGrams;
using AsrEngine.Data.Htk;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Evaluation;
using AsrEngine.Decoding.Lattices;

namespace AsrEngine.Library.Tests;

/// <summary>Runs each sample of docs/library-tools.md, and checks what it gives.</summary>
public sealed class ToolSampleTests : UserFolder
{
    [Fact]
    public void Features_come_back_from_a_file()
    {
        Waveform call = AudioFile.Read("call.wav");
        FeatureExtractor plain = new(new FrontEndOptions { Rate = 8000 });
        FrameMatrix frames = plain.Extract(call).Vectors;
        FeatureFile.Write("call.npy", frames);
        FrameMatrix again = FeatureFile.Read("call.npy");

        Assert.Equal((39, 1 + (call.Samples.Length - 200) / 80), (frames.Width, frames.Count));
        Assert.Equal(frames.Values, again.Values);
    }

    [Fact]
    public void A_front_end_follows_a_chain_a_model_or_HCopy()
    {
        File.WriteAllText("hcopy.conf", "TARGETKIND = MFCC_0_D_Z\nTARGETRATE = 100000\nNUMCEPS = 8\n");

        FeatureExtractor normalised = SpeechFeatures.For(new FrontEndOptions { Rate = 8000 }, "ss+cmvn");
        FeatureExtractor asTrained = SpeechFeatures.For(SpeechModel.Load("model.asr"));
        FeatureExtractor asHCopy = SpeechFeatures.ForHtkConfig("hcopy.conf", rate: 8000);

        Corpus corpus = CorpusReader.Read("data/test");
        IReadOnlyList<AsrException> failures = FeatureFile.Write("feats.ark", corpus, normalised);
        UtteranceFeatures[] stored = [.. FeatureFile.ReadArchive("feats.ark")];

        Assert.Empty(failures);
        Assert.Equal(["u28", "u29", "u30"], stored.Select(each => each.Id));
        Assert.Equal(normalised.ExtractAll(corpus).Last().Vectors.Values, stored[^1].Vectors.Values);
        Assert.Equal(1, stored[0].Vectors.Columns(0, 1).Values.ToArray().Average(c0 => c0 * c0), tolerance: 0.05);
        Assert.Equal(SpeechModel.Load("model.asr").FrontEnd, asTrained.Options);
        Assert.Equal(18, asHCopy.Dimension);
        Assert.Equal(0, asHCopy.Extract(corpus[0]).Vectors.Columns(0, 1).Values.ToArray().Average(), tolerance: 1e-3);
    }

    [Fact]
    public void Noise_is_added_at_its_level_and_ids_are_kept()
    {
        WavFile.Write("street.wav", Say("", seed: 2, noise: 0.5));

        SpeechMixer street = new(new() { Noises = ["street.wav"], Snrs = [10], Part = NoisePart.SecondHalf });
        Waveform noisy = street.Mix(AudioFile.Read("call.wav"));

        SpeechMixer varied = new(new()
        {
            Noises = ["street.wav", "pink"],
            Snrs = [20, 10, double.PositiveInfinity],
            Part = NoisePart.FirstHalf,
            DecaySeconds = [0.3],
            Channel = new(LowHertz: 300, HighHertz: 3400, Gain: 1),
        });
        Corpus mixed = varied.Mix(CorpusReader.Read("data/train"));
        WavFile.Write("first.wav", mixed[0].ReadAudio());

        // The tones have a power of 0.3 * 0.3 / 2.
        Assert.Equal(10, 10 * Math.Log10(0.045 / Distortion(noisy, AudioFile.Read("call.wav"))), tolerance: 2);
        Corpus clean = CorpusReader.Read("data/train");
        Assert.Equal(clean.Select(each => (each.Id, each.Words[0])), mixed.Select(each => (each.Id, each.Words[0])));
        Assert.Equal(mixed[0].ReadAudio().Samples.Span, AudioFile.Read("first.wav").Samples.Span);
        Assert.True(Distortion(clean[0].ReadAudio(), mixed[0].ReadAudio()) > 1e-3);
    }

    [Fact]
    public void Enhancement_brings_a_recording_nearer_to_the_clean_one()
    {
        WavFile.Write("noisy.wav", Say(Call, seed: 1, noise: 0.1));

        Waveform cleaned = Enhancer.Enhance(AudioFile.Read("noisy.wav"), Enhancer.Defaults with { Over = 2 });
        WavFile.Write("cleaned.wav", cleaned.WithinFullScale());

        Waveform clean = Say(Call, seed: 1, noise: 0);
        Assert.True(Distortion(clean, AudioFile.Read("cleaned.wav")) < Distortion(clean, AudioFile.Read("noisy.wav")) / 2);
    }

    [Fact]
    public void A_language_model_is_estimated_measured_and_decoded_with()
    {
        LanguageModel.Estimate(LanguageText.Sentences("data/train"), order: 2).Save("bigram.arpa.gz");

        LanguageModel bigram = LanguageModel.Load("bigram.arpa.gz");
        Perplexity perplexity = bigram.Measure(["low high", "High, middle."]);
        SpeechRecognizer recognizer = new(SpeechModel.Load("model.asr"), new() { Grammar = SpeechGrammar.From(bigram) });

        Assert.Equal([0x1F, 0x8B], File.ReadAllBytes("bigram.arpa.gz")[..2]);
        Assert.Equal((2, 2, 4, 0), (bigram.Order, perplexity.Sentences, perplexity.Words, perplexity.Unknown));
        Assert.Equal(Call, recognizer.Recognize("call.wav").Text);
    }

    [Fact]
    public void A_lattice_has_the_words_at_their_times()
    {
        SpeechRecognizer recognizer = new(SpeechModel.Load("model.asr"), new() { Confidences = true });
        Lattice lattice = recognizer.Recognize("call.wav").Lattice!;
        lattice.Save("call.slf");

        var likely =
            from link in lattice.Arcs.Zip(lattice.Posteriors(), (arc, posterior) => (arc, posterior))
            where !link.arc.IsFiller && link.posterior > 0.01
            select (link.arc.Word, Start: lattice.Frames[link.arc.From] * lattice.FrameSeconds, link.posterior);

        Assert.Equal(Call.Split(' '), likely.Select(link => link.Word).Distinct());
        Assert.Equal(0.7, likely.First(link => link.Word == "high").Start, tolerance: 0.08);
        Assert.Contains("UTTERANCE=call\n", File.ReadAllText("call.slf"), StringComparison.Ordinal);
        Assert.Equal(Call, recognizer.WithGrammar(SpeechGrammar.Load("call.slf")).Recognize("call.wav").Text);
    }

    [Fact]
    public void An_exported_system_is_imported_and_recognises()
    {
        HtkConverter.Export(SpeechModel.Load("model.asr"), "htk");

        HtkSystem system = new(["htk/hmmdefs"])
        {
            ConfigPath = "htk/config",
            HmmListPath = "htk/hmmlist",
            LexiconPath = "htk/dict",
        };
        SpeechModel imported = HtkConverter.Import(system, method: "vts");

        Assert.StartsWith("vts", imported.Method, StringComparison.Ordinal);
        Assert.Equal(Call, new SpeechRecognizer(imported).Recognize("call.wav").Text);
        Assert.Equal(SpeechModel.Load("model.asr").Words.Order(), HtkConverter.Import(HtkSystem.InFolder("htk")).Words.Order());
    }

    [Fact]
    public void Scoring_follows_the_rules()
    {
        File.WriteAllText("said.trn", "Go left. (ann-1)\nleft, stop now (bob-1)\n");
        File.WriteAllText("recognised.txt", "ann-1 go lift\nbob-1 lift stop\n");

        ScoringRules rules = new() { Normalizes = true };
        ErrorCounts one = SpeechScorer.Score("Hello, [noise] world.", "hello word", rules);
        ErrorCounts letters = SpeechScorer.Score("今天天气", "今天天汽", rules with { CountsCharacters = true });

        ScoreSheet sheet = new ScoringFiles("said.trn", "recognised.txt").Score(rules);
        (WordPair commonest, int count) = sheet.Confusions().First();

        Assert.Equal((new ErrorCounts(1, 1, 0, 0), new ErrorCounts(3, 1, 0, 0)), (one, letters));
        Assert.Equal(("left", "lift", 2), (commonest.Reference, commonest.Hypothesis, count));
        Assert.Equal([("ann", 1), ("bob", 2)], sheet.BySpeaker().Select(each => (each.Speaker, each.Sheet.Total.Errors)));
    }
}
