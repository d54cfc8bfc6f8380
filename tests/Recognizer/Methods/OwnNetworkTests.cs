using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Methods;

/// <summary>The way out through asr targets and asr features, and the way back through the method external.</summary>
public sealed class OwnNetworkTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly string _model, _data;
    private readonly int _states = Model().Contents.Hmms.StateCount;

    public OwnNetworkTests()
    {
        _model = _folder["model.asr"];
        _data = _folder["data"];
        Model().Save(_model);
        foreach (var (i, said) in Strings[..2].Index())
        {
            // The second is led by digital silence, whose frames must get targets too.
            _folder.Write($"data/u{i}.wav", Wav([.. new float[i * Rate / 2], .. said.Audio().Samples.Span]));
            _folder.Write($"data/u{i}.txt", said.Text());
        }
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("scores")]
    [InlineData("scores.ark")]
    public void Scores_that_favour_one_recordings_targets_give_its_words_whatever_the_audio(string scores)
    {
        Dictionary<string, FrameMatrix> targets = Targets();
        new FeatureWriter(scores == "scores" ? FeatureFormat.Npy : FeatureFormat.Ark, HtkKind.User, 0.01)
            .Write(_folder[scores], targets.Select(each => (each.Key, Favouring(each.Value))), single: false);
        string method = $"raw+external:scores={_folder[scores]}";
        _folder.Write("data/u0.wav", Wav([.. Strings[0].Audio().Samples.ToArray().Reverse()]));

        string words = ToolRun.Succeeding("decode", _model, _data, "--method", method);

        Assert.Equal($"u0 {Strings[0].Text()}\nu1 {Strings[1].Text()}\n", words);
        Assert.All(Targets("--method", method), again => Assert.Equal(targets[again.Key].Values, again.Value.Values));
    }

    [Fact]
    public void Targets_features_and_the_table_of_states_agree()
    {
        Dictionary<string, FrameMatrix> targets = Targets();
        ToolRun.Succeeding("targets", _model, _data, "-o", _folder["npy"]);
        ToolRun.Succeeding("features", _data, "--model", _model, "--log-mel", "30", "-o", _folder["mel.ark"]);

        Assert.Equal(
            targets.Select(each => (each.Key, each.Value.Count, 30)),
            FeatureFile.ReadArchive(_folder["mel.ark"]).Select(each => (each.Id, each.Vectors.Count, each.Vectors.Width)));
        byte[] npy = File.ReadAllBytes(_folder["npy/ali/u0.npy"]);
        int[] states = MemoryMarshal.Cast<byte, int>(npy.AsSpan(128)).ToArray();
        Assert.Contains($"'<i4', 'fortran_order': False, 'shape': ({states.Length},)", Encoding.ASCII.GetString(npy));
        Assert.Equal(targets["u0"].Values.ToArray(), states.Select(state => (float)state));

        JsonElement[] table = [.. JsonDocument.Parse(File.ReadAllText(_folder["npy/states.json"])).RootElement.EnumerateArray()];
        Assert.Equal(
            Enumerable.Range(0, _states).Select(state => targets.Values.Sum(each => each.Values.Count(state))),
            table.Select(row => row.GetProperty("frames").GetInt32()));
        Assert.Equal(1, table.Sum(row => row.GetProperty("prior").GetDouble()), 1e-9);
        var wordStarts = states.Where((state, t) => t == 0 || state != states[t - 1]).Select(state => table[state])
            .Where(row => row.GetProperty("position").GetInt32() == 0 && !row.GetProperty("filler").GetBoolean());
        Assert.Equal(Strings[0].Words, wordStarts.Select(row => row.GetProperty("unit").GetString()));
    }

    [Theory]
    [InlineData("missing", "has no scores for 'u0'. Add u0.npy")]
    [InlineData("short", "repeat its rows")]
    [InlineData("narrow", "targets of this very model")]
    [InlineData("transposed", "Transpose it")]
    [InlineData("posteriors", "Take their logs")]
    [InlineData("nan", "row 2, column 5 (from 0) is NaN")]
    public void A_bad_matrix_stops_the_run_with_the_cause(string fault, string message)
    {
        Dictionary<string, FrameMatrix> targets = Targets();
        int frames = targets["u0"].Count;
        FeatureFile.Write(_folder["scores/u1.npy"], Favouring(targets["u1"]));
        FeatureFile.Write(_folder[fault == "missing" ? "scores/other.npy" : "scores/u0.npy"], fault switch
        {
            "short" => new(_states, frames / 3),
            "narrow" => new(_states - 1, frames),
            "transposed" => new(frames, _states),
            "posteriors" => new(_states, [.. Enumerable.Repeat(1f / _states, frames * _states)]),
            _ => new(_states, [.. Enumerable.Range(0, frames * _states).Select(i => i == 2 * _states + 5 ? float.NaN : 0)]),
        });

        ToolRun run = ToolRun.Of("decode", _model, _data, "--method", $"raw+external:scores={_folder["scores"]}");

        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(message, run.Error);
    }

    [Theory]
    [InlineData("u0 [\n 1 2 ]\nu0 [\n 1 2 ]\n", "two matrices for 'u0'")]
    [InlineData("u0 [\n 1 2 ]\nu1 [\n 1 2\n 1 2\n 1 nan ]\n", "under 'u1', row 2, column 1")]
    [InlineData("u0 scores.ark:3\n", "no Kaldi archive")]
    public void A_bad_archive_is_refused_before_any_work(string text, string message)
    {
        ToolRun run = ToolRun.Of("decode", _model, _data, "--method", $"external:scores={_folder.Write("scores.txt", text)}");

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Error);
    }

    [Theory]
    [InlineData("decode", "--live")]
    [InlineData("spot", "--keyword=one")]
    public void A_stream_cannot_take_scores_from_files(string command, string option)
    {
        string method = $"raw+external:scores={Directory.CreateDirectory(_folder["scores"])}";

        ToolRun run = ToolRun.Of(command, _model, _folder["data/u0.wav"], "--method", method, option);

        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains("made for whole recordings", run.Error);
    }

    private Dictionary<string, FrameMatrix> Targets(params string[] options)
    {
        ToolRun.Succeeding(["targets", _model, _data, "--format", "ark", "-o", _folder["targets"], .. options]);
        return FeatureFile.ReadArchive(_folder["targets/ali.ark"]).ToDictionary(each => each.Id, each => each.Vectors);
    }

    private FrameMatrix Favouring(FrameMatrix targets) => new(_states,
        [.. targets.Values.ToArray().SelectMany(target => Enumerable.Range(0, _states).Select(s => s == target ? 0 : -50f))]);
}
