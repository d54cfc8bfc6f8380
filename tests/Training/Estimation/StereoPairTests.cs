using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Training.Tests.Estimation;

public sealed class StereoPairTests : IDisposable
{
    private const int Step = 80;

    private readonly FeatureCorpus _corpus = new();

    public void Dispose() => _corpus.Dispose();

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0, 900)]
    [InlineData(15, 0)]
    [InlineData(1059, -1500)]
    [InlineData(-2981, 333)]
    public void A_late_or_early_start_and_end_are_corrected_to_the_nearest_frame(int lateStart, int lateEnd)
    {
        float[] sound = Notes(seed: 1);
        Random random = new(2);
        float[] noisy =
            [.. sound[(4000 + lateStart)..(20_000 + lateEnd)].Select(sample => 0.3f * sample + 0.01f * (float)random.Normal())];
        TrainingSet clean = Set(("a", sound[4000..20_000]));

        TrainingUtterance pair = Read(Set(("a", noisy)).PairedWith(clean)).Single();

        FrameMatrix original = Read(clean).Single().Features.Vectors;
        int offset = (int)Math.Round((double)lateStart / Step);
        Assert.Equal(
            (pair.Features.Vectors.Count, pair.Features.Vectors.Count), (pair.Twin!.Vectors.Count, pair.Twin.Mel!.Count));
        Assert.All(Enumerable.Range(0, pair.Twin.Vectors.Count), t =>
            Assert.Equal(original.Clamped(t + offset), pair.Twin.Vectors[t]));
        Assert.Empty(_corpus.Warnings);
    }

    [Fact]
    public void Pairs_that_do_not_match_are_named_and_left_out()
    {
        TrainingSet clean = Set(("good", Notes(1)), ("other-sound", Notes(2)), ("cut-short", Notes(3)));
        TrainingSet noisy =
            Set(("good", Notes(1)), ("other-sound", Notes(4)), ("cut-short", Notes(3)[..16_000]), ("lonely", Notes(5)));

        List<TrainingUtterance> pairs = Read(noisy.PairedWith(clean));

        Assert.Equal(["good"], pairs.Where(pair => pair.Twin is not null).Select(pair => pair.Source.Id));
        Assert.Equal(3, _corpus.Warnings.Count);
        Assert.All(["other-sound", "cut-short", "lonely"], id =>
            Assert.Contains(_corpus.Warnings, warning => warning.Contains(id, StringComparison.Ordinal)));
    }

    [Fact]
    public void Ready_made_features_are_lined_up_too()
    {
        Random random = new(1);
        FrameMatrix clean = random.Frames(120, 4);
        FrameMatrix noisy = new(4, [.. clean.Rows(7, 100).ToArray().Select(x => x + (float)random.Normal())]);
        TrainingSet SetOf(FrameMatrix frames) => _corpus.Set([FeatureCorpus.Utterance("a", frames)], 4);

        Assert.Equal(clean.Rows(7, 100), Read(SetOf(noisy).PairedWith(SetOf(clean))).Single().Twin!.Vectors.Values);
    }

    // Three seconds of short notes, three at a time, at random pitches.
    private static float[] Notes(int seed)
    {
        Random random = new(seed);
        List<float> samples = [];
        while (samples.Count < 24_000)
        {
            int length = random.Next(300, 700);
            double[] pitches = [.. Enumerable.Range(0, 3).Select(_ => 0.1 + 2.8 * random.NextDouble())];
            samples.AddRange(Enumerable.Range(0, length).Select(n =>
                (float)(0.1 * Math.Sin(Math.PI * n / length) * pitches.Sum(pitch => Math.Sin(pitch * n))
                    + 0.003 * random.Normal())));
        }

        return [.. samples.Take(24_000)];
    }

    private static List<TrainingUtterance> Read(TrainingSet set)
    {
        List<TrainingUtterance> utterances = [];
        set.Estimate(new UtteranceMeasure(set.Corpus, 0, utterance =>
        {
            utterances.Add(utterance);
            return [];
        }));
        return utterances;
    }

    private TrainingSet Set(params (string Id, float[] Samples)[] recordings) =>
        _corpus.Set(recordings.Select(each => new Utterance(each.Id, new Waveform(each.Samples, 8000))), 13);
}
