using System.Text.Json;
using System.Xml.Linq;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Commands;

public sealed class InspectCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Noise_channel_and_SNR_follow_the_audio()
    {
        JsonElement plain = Inspect("vts", "vts", snr: 20), noisier = Inspect("vts", "vts", snr: 10);
        JsonElement softer = Inspect("vts", "vts", snr: 20, gain: 0.1f);
        static double Mean(JsonElement found, string name) =>
            found.GetProperty(name).EnumerateArray().Average(x => x.GetDouble());

        Assert.Equal(10, Mean(noisier, "noise") - Mean(plain, "noise"), tolerance: 1.5);
        Assert.Equal(10, plain.GetProperty("snr").GetDouble() - noisier.GetProperty("snr").GetDouble(), tolerance: 2);
        Assert.Equal(-20, Mean(softer, "channel") - Mean(plain, "channel"), tolerance: 2);
    }

    [Theory]
    [InlineData("robust", "robust", "speaker_clusters")]
    [InlineData("robust", "robust", "bursts")]
    [InlineData("vts", "raw+sbr", "bias")]
    [InlineData("vts", "raw+muse", "bias")]
    [InlineData("vts", "raw+pmc", "noise")]
    [InlineData("vts", "raw+multistream", "expert_weights")]
    [InlineData("cms", "cms", "mean_change")]
    public void What_a_method_estimates_is_listed_and_drawn(string trained, string decoded, string key)
    {
        JsonElement found = Inspect(trained, decoded, snr: 20);
        string[] arguments = [_folder["model.asr"], _folder["said.wav"], "--method", decoded];

        Assert.Matches("[1-9]", found.GetProperty(key).GetRawText());
        Assert.Contains($"  {key}: ", ToolRun.Succeeding(["inspect", .. arguments]));
        Assert.Contains(key.Split('_')[0], XDocument.Parse(ToolRun.Succeeding(["draw", .. arguments, "-o", "-"])).Root.Value);
    }

    private JsonElement Inspect(string trained, string decoded, double snr, float gain = 1)
    {
        Model(trained).Save(_folder["model.asr"]);
        File.WriteAllBytes(_folder["said.wav"], Wav([.. Stream(Strings[..1], snr, 0).Select(sample => sample * gain)]));
        string json =
            ToolRun.Succeeding("inspect", _folder["model.asr"], _folder["said.wav"], "--method", decoded, "--json");
        return JsonDocument.Parse(json).RootElement[0];
    }
}
