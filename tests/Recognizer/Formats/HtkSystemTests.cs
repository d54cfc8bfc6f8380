using System.Buffers.Binary;
using System.Globalization;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Decoding.Evaluation;

namespace AsrEngine.Recognizer.Tests.Formats;

public sealed class HtkSystemTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("*.wav")]
    [InlineData("*.mfc")]
    public void An_imported_model_gives_HVites_words_boundaries_and_likelihoods(string files)
    {
        var model = SpeechModel.Load(ImportDigits());
        SpeechRecognizer recognizer =
            new(model, new() { Grammar = SpeechGrammar.Load(Htk("wdnet")), Search = new() { Beam = 1e4, LanguageWeight = 0 } });
        string[] hvite = File.ReadAllText(Htk("words.mlf")).Split("\n.\n", StringSplitOptions.RemoveEmptyEntries);

        IReadOnlyList<Recognition> results = recognizer.Recognize(CorpusReader.Read(Directory.GetFiles(Htk(""), files)));

        Assert.Equal(5, results.Count);
        foreach (Recognition result in results)
        {
            string[][] labels = [.. hvite.Single(entry => entry.Contains(result.Id)).Split('\n').Select(line => line.Split(' '))
                .Where(row => row.Length == 4)];
            double total = labels.Sum(label => double.Parse(label[3], CultureInfo.InvariantCulture));
            Assert.Equal(
                labels.Where(label => label[2] is not ("sil" or "sp")).Select(label => string.Join(' ', label[..3])),
                result.Words.Select(word => $"{word.Start.Ticks} {(word.Start + word.Duration).Ticks} {word.Text}"));
            Assert.Equal(total, result.LogLikelihood, Math.Abs(total) * 1e-5);
        }
    }

    [Fact]
    public void Vts_makes_fewer_errors_with_an_imported_model()
    {
        Corpus corpus = CorpusReader.Read(Htk(""));
        int Errors(params string[] options) => new SpeechRecognizer(SpeechModel.Load(ImportDigits(options)))
            .Recognize(corpus).Zip(corpus, (result, said) => WordAligner.Align(said.Words!, result.Text.Split(' ')).Counts.Errors)
            .Sum();

        Assert.InRange(Errors("--method", "vts"), 0, Errors() - 1);
    }

    [Fact]
    public void With_log_energy_a_model_decodes_and_vts_says_how_to_retrain()
    {
        string text = ToneWords.Write(_folder, "data"),
            config = _folder.Write("config", "TARGETKIND = MFCC_E_D_A_Z\nTARGETRATE = 100000\n");
        ToolRun.Succeeding(
            "export", ToneWords.Train(_folder["data"], _folder["trained"], "--config", config), "-o", _folder["htk"]);
        ToolRun.Succeeding("import", _folder["htk"], "-o", _folder["imported"]);

        ToolRun vts = ToolRun.Of("decode", _folder["imported"], _folder["data"], "--method", "vts");

        Assert.Contains("<MFCC_E_D_A_Z>", File.ReadAllText(_folder["htk/hmmdefs"]));
        Assert.Equal(text, ToolRun.Succeeding("decode", _folder["imported"], _folder["data"]));
        Assert.Equal(2, vts.ExitCode);
        Assert.Matches("log energy in place of c0.*MFCC_0_D_A", vts.Error);
    }

    [Fact]
    public void Export_then_import_gives_an_imported_model_back_byte_for_byte()
    {
        string model = ImportDigits();
        ToolRun.Succeeding("export", model, "-o", _folder["htk"]);
        ToolRun.Succeeding("import", _folder["htk"], "-o", _folder["again"]);
        Assert.Equal(File.ReadAllBytes(model), File.ReadAllBytes(_folder["again"]));
    }

    [Theory]
    [InlineData("word", "vts")]
    [InlineData("monophone", "cms")]
    [InlineData("triphone", "none")]
    public void Export_then_import_changes_no_word_time_or_score_of_a_trained_model(string units, string method)
    {
        ToneWords.Write(_folder, "data");
        string[] lexicon = units == "word" ? [] : ["--lexicon", _folder.Write("lexicon", "'em a b\n1st c d\nIşık e f\n")];
        string model = ToneWords.Train(_folder["data"], _folder["trained"], ["--units", units, "--method", method, .. lexicon]);

        ToolRun.Succeeding("export", model, "-o", _folder["htk"]);
        ToolRun.Succeeding("import", _folder["htk"], "-o", _folder["imported"]);
        ToolRun.Succeeding("export", _folder["imported"], "-o", _folder["again"]);

        Assert.Equal(
            ToolRun.Succeeding("decode", model, _folder["data"], "--format", "mlf"),
            ToolRun.Succeeding("decode", _folder["imported"], _folder["data"], "--format", "mlf"));
        Assert.All(["hmmdefs", "hmmlist", "dict", "config"], name =>
            Assert.Equal(File.ReadAllText(_folder[$"htk/{name}"]), File.ReadAllText(_folder[$"again/{name}"])));
    }

    [Fact]
    public void A_model_trained_through_what_HTK_cannot_compute_is_not_exported()
    {
        ToneWords.Write(_folder, "data");
        ToolRun run =
            ToolRun.Of("export", ToneWords.Train(_folder["data"], _folder["model"], "--method", "cmvn"), "-o", _folder["htk"]);
        Assert.Equal((2, false), (run.ExitCode, Directory.Exists(_folder["htk"])));
        Assert.Contains("trained through cmvn", run.Error);
    }

    [Theory]
    [InlineData("MFCC_0_D_A", "peers/htk/hcopy.conf", "peers/htk/clean-theo-0100.wav", "peers/htk/clean-theo-0100.mfc")]
    [InlineData("MFCC_0_D_A_Z", "peers/htk/hcopy.conf", "peers/htk/B-train-20-yweweler-0130.wav",
        "peers/htk/B-train-20-yweweler-0130.z.fea")]
    [InlineData("MFCC_0_D_A", "formats/htkfeat/hcopy1.conf", "formats/htkfeat/test.wav", "formats/htkfeat/test.wav.fea_htk.1")]
    [InlineData("FBANK", "formats/htkfeat/fbank1.conf", "formats/htkfeat/test.wav", "formats/htkfeat/test.wav.fbank_htk.1")]
    public void Features_made_by_a_configuration_are_HCopys(string kind, string config, string audio, string expected)
    {
        string settings = _folder.Write("config", $"{File.ReadAllText(Outside.SharedPath(config))}\nTARGETKIND = {kind}\n");
        ToolRun.Succeeding("features", Outside.SharedPath(audio), "--config", settings, "-o", _folder["ours"]);
        HtkFeatures theirs = HtkFeatures.Read(Outside.SharedPath(expected)), ours = HtkFeatures.Read(_folder["ours"]);

        Assert.Equal((theirs.Kind, theirs.Period, theirs.Frames.Count), (ours.Kind, ours.Period, ours.Frames.Count));
        Assert.InRange(
            theirs.Frames.Values.ToArray().Zip(ours.Frames.Values.ToArray(), (a, b) => Math.Abs(a - b)).Max(), 0, 0.005);
    }

    [Theory]
    [InlineData("feats.ark", "feats.scp")]
    [InlineData("htk", "htk")]
    public void Ready_made_features_train_and_decode_and_that_model_refuses_audio(string output, string data)
    {
        string text = ToneWords.Write(_folder, "audio");
        ToolRun.Succeeding("features", _folder["audio"], "-o", _folder[output]);
        string model = ToneWords.Train(_folder[data], _folder["model"], "--text", _folder["audio/text"]);

        Assert.Equal(text, ToolRun.Succeeding("decode", model, _folder[data]));
        Assert.Contains("only ready-made features", ToolRun.Of("decode", model, _folder["audio/I-10.wav"]).Error);
    }

    [Fact]
    public void A_corpus_in_the_shape_of_Aurora_2_trains_decodes_and_scores_as_it_is()
    {
        string Write(string name, int count, params string[] conditions)
        {
            foreach (var (seed, (condition, i)) in conditions.SelectMany(
                _ => Enumerable.Range(0, count), (condition, i) => (condition, i)).Index())
            {
                float[] samples = ToneWords.Say(ToneWords.Sentence(i), seed).Samples.ToArray();
                byte[] bytes = new byte[2 * samples.Length];
                samples.Index().ToList().ForEach(
                    each => BinaryPrimitives.WriteInt16BigEndian(bytes.AsSpan(2 * each.Index), (short)(each.Item * 32767)));
                _folder.Write($"{name}/{condition}/FAK_{i}A.08", bytes);
            }

            return _folder.Write($"{name}.mlf", "#!MLF!#\n" + string.Concat(Enumerable.Range(0, count).Select(i =>
                $"\"*/FAK_{i}A.lab\"\nsil\n{string.Join("\nsp\n", ToneWords.Sentence(i))}\nsil\n.\n")));
        }

        string trainLabels = Write("train", 10, "CLEAN1", "N1_SNR20"),
            testLabels = Write("testa", 4, "CLEAN1", "N1_SNR20", "N2_SNR20");

        string model =
            ToneWords.Train(_folder["train"], _folder["model"], "--raw", "8000:s16be", "--text", trainLabels, "--method", "cms");
        ToolRun.Succeeding("decode", model, _folder["testa"], "--raw", "8000:s16be", "--format", "mlf", "-o", _folder["rec.mlf"]);
        string report = ToolRun.Succeeding("score", testLabels, _folder["rec.mlf"], "--speakers");

        Assert.Contains("0 errors in 30 words", report);
        Assert.Matches(@"N2_SNR20 +4 +10 +10", report);
    }

    private static string Htk(string name) => Outside.SharedPath($"peers/htk/{name}");

    private string ImportDigits(params string[] options)
    {
        ToolRun.Succeeding(["import", Htk("digits.mmf"), "-C", Htk("hcopy.conf"), "--hmm-list", Htk("hmmlist"), "--lexicon",
            Htk("dict"), "-o", _folder["digits"], .. options]);
        return _folder["digits"];
    }
}
