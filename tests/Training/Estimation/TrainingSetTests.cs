using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Training.Tests.Estimation;

public sealed class TrainingSetTests : IDisposable
{
    private readonly FeatureCorpus _corpus = new();

    public void Dispose() => _corpus.Dispose();

    [Fact]
    public void Each_utterance_is_read_once_however_many_passes_there_are()
    {
        int reads = 0;
        Utterance counted = new("a", new FeatureSource("a", () => Constant(++reads)));
        TrainingSet set = _corpus.Set([counted], 2);

        Assert.Equal([1], Visit(set, First));
        Assert.Equal([1], Visit(set.Sample(5), First));
        Assert.Equal(1, reads);
    }

    [Fact]
    public void Lent_vectors_equal_fresh_ones_and_cannot_be_read_after_their_turn()
    {
        TrainingSet set = _corpus.Set(Enumerable.Range(1, 30).Select(Numbered), 2);

        List<FrameMatrix> kept = Visit(set.LendingVectors(), each => each.Features.Vectors);

        Assert.Equal(Visit(set, First), Visit(set.LendingVectors(), First));
        Assert.Equal(30, kept.Count);
        Assert.All(kept, frames => Assert.Throws<ArgumentOutOfRangeException>(() => frames[0][0]));
    }

    [Fact]
    public void An_unreadable_utterance_is_skipped_with_one_warning()
    {
        Utterance broken = new("b", new FeatureSource("b.mfc", () => throw new InputException("b.mfc", "is damaged.")));
        TrainingSet set = _corpus.Set([Numbered(1), broken], 2);

        Assert.Equal(10, set.FrameCount);
        Assert.Equal([1], Visit(set, First));
        Assert.Equal("Skipping b: b.mfc: is damaged.", Assert.Single(_corpus.Warnings));
    }

    [Fact]
    public void A_sample_has_about_its_size_and_falls_in_step_with_no_cycle()
    {
        List<float> chosen = Visit(_corpus.Set(Enumerable.Range(0, 1000).Select(Numbered), 2).Sample(2000), First);

        Assert.InRange(chosen.Count, 195, 205);
        Assert.All(Enumerable.Range(0, 5), phase => Assert.InRange(chosen.Count(number => number % 5 == phase), 35, 45));
        Assert.All(Enumerable.Range(0, 5), part => Assert.InRange(chosen.Count(number => (int)number / 200 == part), 35, 45));
    }

    [Fact]
    public void A_sample_can_be_made_to_hold_rare_words()
    {
        var utterances = Enumerable.Range(0, 1000).Select(i => Numbered(i) with { Words = [i % 100 == 1 ? "rare" : "common"] });

        Corpus sample = _corpus.Set(utterances, 2).Sample(200, utterance => utterance.Words!, examples: 5).Corpus;

        Assert.Equal(5, sample.Count(utterance => utterance.Words is ["rare"]));
        Assert.InRange(sample.Count, 20, 27);
    }

    [Fact]
    public void Twins_go_by_id_and_survive_concatenation()
    {
        TrainingSet noisy = _corpus.Set([Numbered(1), Numbered(2)], 2);
        TrainingSet clean = _corpus.Set([Numbered(7) with { Id = Numbered(2).Id }], 2);

        TrainingSet both = noisy.PairedWith(clean).Concat(clean.PairedWith(clean));

        Assert.Equal([(1, null), (2, 7), (7, 7)], Visit(both, seen => (First(seen), seen.Twin?.Vectors[0][0])));
        Assert.Equal(3, both.Corpus.Count);
    }

    [Fact]
    public void Sets_with_no_id_in_common_cannot_be_paired() =>
        Assert.Throws<InputException>(() => _corpus.Set([Numbered(1)], 2).PairedWith(_corpus.Set([Numbered(2)], 2)));

    [Fact]
    public void Computed_twins_are_computed_once()
    {
        int calls = 0;
        TrainingSet set = _corpus.Set([Numbered(1), Numbered(2)], 2).WithTwins(utterance =>
        {
            calls++;
            return utterance.Features with { Vectors = Constant(-First(utterance)) };
        });

        Assert.Equal([-1, -2], Visit(set, seen => seen.Twin!.Vectors[0][0]));
        Assert.Equal([-1, -2], Visit(set, seen => seen.Twin!.Vectors[0][0]));
        Assert.Equal(2, calls);
    }

    [Fact]
    public void A_cancelled_run_stops()
    {
        using TrainingRun run = new() { Cancellation = new(canceled: true) };
        TrainingSet set = new(new("corpus", [Numbered(1)]), new(new()), run);

        Assert.ThrowsAny<OperationCanceledException>(() => set.FrameCount);
    }

    [Fact]
    public void A_scratch_folder_that_cannot_be_written_is_named()
    {
        using TempFolder folder = new();
        using TrainingRun run = new() { ScratchFolder = folder["missing"] };
        TrainingSet set = new(new("corpus", [Numbered(1)]), new(new() { Cepstra = 2, DeltaOrder = 0 }), run);

        Assert.StartsWith(folder["missing"], Assert.Throws<AsrException>(() => set.FrameCount).Message);
    }

    internal static List<T> Visit<T>(TrainingSet set, Func<TrainingUtterance, T> look) => set.Estimate(new Visitor<T>(look));

    private static FrameMatrix Constant(float value) => new(2, [.. Enumerable.Repeat(value, 20)]);

    private static Utterance Numbered(int number) => FeatureCorpus.Utterance($"u{number:D4}", Constant(number));

    private static float First(TrainingUtterance utterance) => utterance.Features.Vectors[0][0];

    private sealed class Visitor<T>(Func<TrainingUtterance, T> look) : IEstimator<List<T>>
    {
        private readonly List<T> _seen = [];

        public void Accumulate(TrainingUtterance utterance, Statistics statistics) => _seen.Add(look(utterance));

        public List<T> Update(Statistics statistics) => _seen;
    }
}
