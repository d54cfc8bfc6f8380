using AsrEngine.Data;
using AsrEngine.Data.Audio;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Formats;

/// <summary>Audio as other programs save it, through the tool to the words.</summary>
public sealed class AudioCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("a.opus", "-c:a libopus -b:a 32k")]
    [InlineData("a.webm", "-c:a libopus -live 1")]
    [InlineData("a.ogg", "-ar 48000 -af pan=5.1|FL=c0")]
    [InlineData("a.ogg", "-ar 16000 -af pan=3.0|FL=c0")]
    [InlineData("a.mp3", "-ar 24000 -b:a 64k")]
    [InlineData("a.wav", "-c:a pcm_f32le -af volume=32768")]
    [InlineData("a.wav", "-c:a pcm_s32le -af volume=1/65536")]
    public void Two_recordings_joined_give_the_words_of_both(string name, string settings)
    {
        byte[] first = File.ReadAllBytes(Encoded(0, name, settings)), second = File.ReadAllBytes(Encoded(1, name, settings));

        ToolRun run = Decode(_folder.Write(name, [.. first, .. second]));

        Assert.Equal($"a {Strings[0].Text()} {Strings[1].Text()}\n", run.Output);
        Assert.DoesNotContain("warning", run.Error, StringComparison.OrdinalIgnoreCase);
    }

    [Fact]
    public void Speech_on_the_right_alone_gives_its_words_and_a_warning_that_names_the_flag()
    {
        ToolRun run = Decode(Encoded(0, "a.wav", "-af pan=stereo|FR=c0"));

        Assert.Equal($"a {Strings[0].Text()}\n", run.Output);
        Assert.Contains("--channel 1", run.Error);
    }

    [Fact]
    public void Only_the_tool_names_its_flags()
    {
        string path = _folder.Write("a.raw", [.. Enumerable.Repeat((byte)7, 999)]);
        Assert.Contains("--raw", Decode(path).Error);
        Assert.DoesNotContain("--", Assert.Throws<InputException>(() => AudioFile.Read(path)).Message);
    }

    [Theory]
    [InlineData(20)]
    [InlineData(32768)]
    public void Enhancing_floats_beyond_full_scale_does_not_clip(int gain)
    {
        float[] Enhanced(int volume)
        {
            ToolRun.Succeeding("enhance", Encoded(0, "a.wav", $"-c:a pcm_f32le -af volume={volume}"), "-o", _folder["out.wav"]);
            float[] samples = AudioFile.Read(_folder["out.wav"]).Samples.ToArray();
            float peak = samples.Max(Math.Abs);
            return [.. samples.Select(sample => sample / peak)];
        }

        Assert.InRange(Enhanced(1).Zip(Enhanced(gain), (plain, loud) => Math.Abs(plain - loud)).Max(), 0, 0.01);
    }

    private ToolRun Decode(string path)
    {
        Model().Save(_folder["model"]);
        return ToolRun.Of("decode", _folder["model"], path);
    }

    private string Encoded(int said, string name, string settings)
    {
        string source = _folder.Write("source.wav", Wav(Stream([Strings[said]], pauseSeconds: 0.2)));
        Peer.Run("ffmpeg", ["-y", "-i", source, .. settings.Split(' '), _folder[name]]);
        return _folder[name];
    }
}
