using AsrEngine.Compensation.ModelSpace.MissingData;
using AsrEngine.Data;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.Tests.ModelSpace.MissingData;

public sealed class MaskTests
{
    private static readonly MaskEstimator Estimator = new(new() { Spectrum = SpectrumKind.Power }, threshold: 3, slope: 0.5);

    [Theory]
    [InlineData(SpectrumKind.Power, 3)]
    [InlineData(SpectrumKind.Power, -4)]
    [InlineData(SpectrumKind.Magnitude, 9)]
    public void A_mask_is_a_sigmoid_of_the_local_snr(SpectrumKind spectrum, double snr)
    {
        double scale = spectrum == SpectrumKind.Power ? 1 : 0.5, noise = 1e4, speech = noise * Math.Pow(10, snr / 10);
        float Log(double power) => (float)(scale * Math.Log(power));
        FrameMatrix mel = new(1, [.. Enumerable.Range(0, 80).Select(t => Log(t == 40 ? noise + speech : noise))]);
        MaskEstimator estimator = new(new() { Spectrum = spectrum }, threshold: 3, slope: 0.5);
        double expected = 1 / (1 + Math.Exp(-0.5 * (snr - 3)));

        Assert.Equal(expected, estimator.Fixed(mel).Values[40][0], 1e-3);
        Assert.Equal(expected, estimator.Ideal(mel, new(1, [.. Enumerable.Repeat(Log(speech), 80)])).Values[40][0], 1e-3);
    }

    [Fact]
    public void A_tracked_mask_finds_the_words_in_noise_that_swells()
    {
        static bool IsSpeech(int t, int band) => t % 60 >= 35 && band % 2 == t / 60 % 2;
        Random random = new(1);
        FrameMatrix mel = new(
            6, [.. random.Normals(6 * 600, 0.3).Select((x, i) => x + 8 + i / 6 * 0.007f + (IsSpeech(i / 6, i % 6) ? 4 : 0))]);
        int Errors(Mask mask) =>
            mask.Values.Values.ToArray().Where((m, i) => Mask.IsTrusted(m) != IsSpeech(i / 6, i % 6)).Count();

        Assert.InRange(Errors(Estimator.Tracked(mel)), 0, 10);
        Assert.InRange(Errors(Estimator.Live(mel)), 0, 60);
        Assert.InRange(Errors(Estimator.Fixed(mel)), 200, 3600);
    }

    [Fact]
    public void A_live_mask_grows_with_the_frames_and_never_changes()
    {
        FrameMatrix mel = new Random(2).Frames(90, 4, deviation: 2), arrived = new(4);
        Mask live = Estimator.Live(arrived);
        float[] whole = Estimator.Live(mel).Values.Values.ToArray();

        while (arrived.Count < mel.Count)
        {
            mel.Rows(arrived.Count, 9).CopyTo(arrived.Append(9));
            Assert.Equal(whole[..(4 * arrived.Count)], live.Values.Values.ToArray());
        }
    }

    [Fact]
    public void A_delta_is_trusted_only_if_every_cell_that_went_into_it_is()
    {
        FrameMatrix frames = new(3, 20), mask = new(1, [.. Enumerable.Range(0, 20).Select(t => t == 10 ? 0f : 1)]);
        EvidenceRule rule = new(MissingDataForm.Bounded, [new(1, 1, 0), new(1, 1, 0), new(1, 1, 0)], deltaWindow: 2, [1]);
        IEnumerable<int> Missing(int order) => Enumerable.Range(0, 20).Where(t =>
        {
            var evidence = new Evidence[3];
            rule.Describe(frames, mask, t, evidence);
            return evidence[order].Peak == 0;
        });

        Assert.Equal([10], Missing(0));
        Assert.Equal(Enumerable.Range(8, 5), Missing(1));
        Assert.Equal(Enumerable.Range(6, 9), Missing(2));
    }

    [Theory]
    [InlineData("u.csv", "1,0\n0.5,2\n", "2 numbers from 0 to 1")]
    [InlineData("u.txt", "1 0\n1\n", "2 numbers from 0 to 1")]
    [InlineData("u.csv", "1,0\n", "has 1 rows of 2")]
    [InlineData("other.csv", "1,0\n0,1\n", "no mask for 'u'")]
    public void A_mask_file_that_does_not_fit_is_refused(string name, string text, string complaint)
    {
        using TempFolder folder = new();
        folder.Write(name, text);

        Assert.Contains(
            complaint, Assert.Throws<InputException>(() => MaskFile.Read(folder.Root, "u", frames: 2, bands: 2)).Message);
    }
}
