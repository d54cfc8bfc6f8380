using System.Text.Json;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Recognizer.Tests.Api;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Commands;

public sealed class DecodeCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public DecodeCommandTests()
    {
        Model().Save(ModelPath);
        WavFile.Write(Call, Strings[0].Audio());
    }

    private string ModelPath => _folder["model.asr"];

    private string Call => _folder["call.wav"];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("text")]
    [InlineData("trn")]
    [InlineData("mlf")]
    public void What_it_writes_can_be_scored(string format)
    {
        CorpusWriter.Write(new("test", Strings), _folder["test"], threads: 1);

        Assert.Equal("", ToolRun.Succeeding("decode", ModelPath, _folder["test"], "--format", format, "-o", _folder["hyp"]));

        using JsonDocument score = JsonDocument.Parse(ToolRun.Succeeding("score", _folder["test"], _folder["hyp"], "--json"));
        Assert.Equal(Strings.Sum(each => each.Words.Count), score.RootElement.GetProperty("correct").GetInt32());
    }

    [Fact]
    public void Ctm_and_json_have_times_and_confidences()
    {
        string[] ctm = ToolRun.Succeeding("decode", ModelPath, Call, "--format", "ctm").TrimEnd().Split('\n');
        using JsonDocument json = JsonDocument.Parse(ToolRun.Succeeding("decode", ModelPath, Call, "--format", "json"));

        Assert.All(ctm, line => Assert.Matches(@"^call 1 \d+\.\d+ 0\.\d+ [a-z]+ [01]\.\d+$", line));
        Assert.Equal(Strings[0].Words, ctm.Select(line => line.Split(' ')[4]));
        Assert.Equal(Strings[0].Text(), json.RootElement[0].GetProperty("text").GetString());
        Assert.InRange(json.RootElement[0].GetProperty("confidence").GetDouble(), 0.5, 1);
        Assert.Equal(0.3, json.RootElement[0].GetProperty("words")[0].GetProperty("start").GetDouble(), tolerance: 0.1);
    }

    [Fact]
    public void Bad_files_are_listed_and_the_rest_are_decoded()
    {
        File.WriteAllBytes(_folder["header.wav"], File.ReadAllBytes(Call)[..20]);
        WavFile.Write(_folder["nothing.wav"], new(Array.Empty<float>(), Rate));
        string[] bad = [_folder["missing.wav"], _folder.Write("empty.wav", ""), _folder["header.wav"]];

        ToolRun some = ToolRun.Of(["decode", ModelPath, .. bad, Call, _folder["nothing.wav"], "--threads", "4"]);
        ToolRun all = ToolRun.Of(["decode", ModelPath, .. bad, "-o", _folder["hyp"]]);

        Assert.Equal((1, $"call {Strings[0].Text()}\nnothing\n"), (some.ExitCode, some.Output));
        Assert.All(bad, path => Assert.Contains($"error: {path}: ", some.Error));
        Assert.Equal((2, false), (all.ExitCode, File.Exists(_folder["hyp"])));
    }

    [Fact]
    public void A_missing_empty_or_damaged_model_is_named()
    {
        File.WriteAllBytes(_folder["cut.asr"], File.ReadAllBytes(ModelPath)[..^100]);

        foreach (string model in (string[])[_folder["missing.asr"], _folder.Write("empty.asr", ""), _folder["cut.asr"], Call])
        {
            ToolRun run = ToolRun.Of("decode", model, Call);
            Assert.Equal((2, ""), (run.ExitCode, run.Output));
            Assert.StartsWith($"error: {model}: ", run.Error);
        }
    }

    [Theory]
    [InlineData("--grammar a --lm b", "not both")]
    [InlineData("--grammar missing.jsgf", "missing.jsgf: no such file")]
    [InlineData("--rule a", "--grammar")]
    [InlineData("--format srt", "srt")]
    [InlineData("--method none", "no baseline")]
    [InlineData("--beam 0", "beam")]
    [InlineData("--reject-below 2", "from 0 to 1")]
    [InlineData("--partial", "--live")]
    [InlineData("--live --partial", "--format json")]
    [InlineData("--live --end-silence NaN", "from 0.1 to 10")]
    [InlineData("--live other.wav", "one stream")]
    [InlineData("-o .", "folder")]
    public void Bad_usage_exits_2_and_says_why(string options, string reason)
    {
        ToolRun run = ToolRun.Of(["decode", ModelPath, Call, .. options.Split(' ')]);

        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(reason, run.Error);
    }

    [Fact]
    public void Results_never_overwrite_the_model()
    {
        Assert.Equal(2, ToolRun.Of("decode", ModelPath, Call, "-o", ModelPath).ExitCode);
        Assert.Equal(Model().Words, SpeechModel.Load(ModelPath).Words);
    }

    [Fact]
    public void A_lexicon_adds_the_word_that_a_grammar_needs()
    {
        string grammar = _folder.Write("pin.jsgf", "public <a> = pin | nine;");

        ToolRun without = ToolRun.Of("decode", ModelPath, Call, "--grammar", grammar);
        string with = ToolRun.Succeeding(
            "decode", ModelPath, Call, "--grammar", grammar, "--lexicon", _folder.Write("pin.dic", $"pin {Strings[0].Text()}"));

        Assert.Equal(2, without.ExitCode);
        Assert.Contains("\"pin\"", without.Error);
        Assert.Equal("call pin\n", with);
    }

    [Fact]
    public void It_warns_once_of_audio_that_lacks_the_model_s_band()
    {
        WavFile.Write(_folder["low/a.wav"], Resampler.Convert(Strings[0].Audio(), 6000));
        File.Copy(_folder["low/a.wav"], _folder["low/b.wav"]);

        Assert.Single(ToolRun.Of("decode", ModelPath, _folder["low"]).Error.Split('\n'), line => line.Contains("above 3000 Hz"));
        Assert.DoesNotContain("warning", ToolRun.Of("decode", ModelPath, Call).Error);
    }

    [Fact]
    public void Live_output_has_a_line_for_each_utterance()
    {
        byte[] wav = Wav(Stream(Strings, snr: 20));
        File.WriteAllBytes(_folder["mic.raw"], wav[44..]);
        string[] live = ["decode", ModelPath, _folder["mic.raw"], "--raw", "8000", "--live"];

        string text = ToolRun.Succeeding(live);
        JsonElement[] lines =
            [.. ToolRun.Succeeding([.. live, "--format", "json", "--partial"]).TrimEnd().Split('\n')
                .Select(line => JsonElement.Parse(line))];

        Assert.Equal(string.Concat(Strings.Select((each, i) => $"mic-000{i + 1} {each.Text()}\n")), text);
        Assert.False(lines[0].GetProperty("final").GetBoolean());
        Assert.Equal(Strings.Length, lines.Count(line => line.GetProperty("final").GetBoolean()));
    }
}
