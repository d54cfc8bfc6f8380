using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Htk;
using AsrEngine.Data.Models.Storage;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Data.Tests.Htk;

public sealed class HtkFrontEndTests : IDisposable
{
    private const string Usual = "TARGETKIND = MFCC_0\nTARGETRATE = 100000\nWINDOWSIZE = 250000\n";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    /// <summary>The figures are what HCopy 3.4.1 gives for the same samples: its frames, and three cepstra of the last.</summary>
    [Theory]
    [InlineData(22050, "", 48, 76.0490, 7.7558, -2.4656)]
    [InlineData(44100, "", 48, 80.5813, 1.9551, -2.6545)]
    [InlineData(48000, "", 48, 80.4786, -2.4997, -0.9313)]
    [InlineData(44100, "SOURCERATE = 227", 48, 80.6566, 2.4997, -3.3262)]
    [InlineData(48000, "SOURCERATE = 208", 48, 80.4526, -2.6599, -1.0616)]
    [InlineData(44100, "HIFREQ = 22050", 48, 80.5532, 1.9070, -2.6320)]
    [InlineData(44100, "LOFREQ = 300\nHIFREQ = 3400", 48, 62.5491, 1.1901, 1.1266)]
    public void Features_equal_HCopys_at_any_rate(int rate, string settings, int frames, double c0, double c6, double c12)
    {
        FrontEndOptions options = Read(Usual + settings, rate);

        foreach (FrontEndOptions each in (FrontEndOptions[])[options, Exported(options), Stored(options)])
        {
            float[] samples = [.. Enumerable.Range(0, rate / 2).Select(i => (i * i % 8191 - 4095) / 32768f)];
            Utterance utterance = new("u", new Waveform(samples, rate));
            FrameMatrix vectors = new FeatureExtractor(each).Extract(utterance).Vectors;

            Assert.Equal(frames, vectors.Count);
            Assert.Equal(c0, vectors[frames - 1][0], 2e-3);
            Assert.Equal(c6, vectors[frames - 1][6], 2e-3);
            Assert.Equal(c12, vectors[frames - 1][12], 2e-3);
        }
    }

    [Theory]
    [InlineData(22_050)]
    [InlineData(44_100)]
    [InlineData(48_000)]
    public void A_front_end_of_our_own_keeps_its_filters_through_export(int rate)
    {
        FrontEndOptions own = new() { Rate = rate }, back = Exported(own);
        Assert.Equal(MelScale.Filters(own), MelScale.Filters(back));
        Assert.Equal((own.WindowSamples, own.StepSamples), (back.WindowSamples, back.StepSamples));
    }

    [Theory]
    [InlineData("HPARM: NUMCHANS = 26\nNUMCHANS = 24", 26)]
    [InlineData("NUMCHANS = 24\nhparm : NUMCHANS = 26", 26)]
    [InlineData("NUMCHANS = 26\nNUMCHANS = 24", 24)]
    [InlineData("NUMCHANS = 24\nHREC: NUMCHANS = 26", 24)]
    [InlineData("HWAVE: NUMCHANS = 26", 20)]
    public void A_setting_for_HParm_overrides_a_plain_one_and_one_for_another_module_does_nothing(string settings, int bands) =>
        Assert.Equal(bands, Read(Usual + settings, 16_000).MelBands);

    private static FrontEndOptions Stored(FrontEndOptions options) => SettingsSections.ReadFrontEnd(
        new("model", "front-end", SettingsSections.Write(options), SettingsSections.FrontEndVersion));

    private FrontEndOptions Exported(FrontEndOptions options) =>
        Read(string.Join('\n', HtkFrontEnd.Write(options, HtkFrontEnd.KindOf(options))), options.Rate);

    private FrontEndOptions Read(string config, int rate) =>
        HtkFrontEnd.Read(_folder.Write("config", config), rate, NullLogger.Instance).Options;
}
