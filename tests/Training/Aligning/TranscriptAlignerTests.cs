using AsrEngine.Data.Corpora;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Tests.Estimation;

namespace AsrEngine.Training.Tests.Aligning;

public sealed class TranscriptAlignerTests : IDisposable
{
    private readonly FeatureCorpus _corpus = new();
    private readonly ToySpeech _speech = new(seed: 1);

    public void Dispose() => _corpus.Dispose();

    [Fact]
    public void An_utterance_without_a_transcript_is_aligned_to_what_is_heard()
    {
        Utterance known = _speech.Say("a", ["two", "one", "three"]);

        var states = TrainingSetTests.Visit(
            Aligned([known, known with { Id = "b", Words = null }], []),
            seen => seen.Alignment!.Occupations.ToArray().Where(at => at.Weight > 0.5).Select(at => at.State).Distinct());

        Assert.Equal(states[0], states[1]);
    }

    [Fact]
    public void A_compensator_that_pools_gets_each_speaker_whole_and_can_align()
    {
        Recorder recorder = new();
        IEnumerable<Utterance> utterances =
            _speech.Corpus(6).Select((said, i) => said with { Id = $"{i}", Speaker = $"s{i % 2}" });

        var estimates = TrainingSetTests.Visit(Aligned(utterances, [recorder]), seen => seen.Acoustics!.Alignment);

        Assert.Equal(["0 2 4", "1 3 5"], recorder.Calls);
        Assert.All(estimates, estimate => Assert.IsType<Alignment>(estimate));
    }

    [Fact]
    public void What_cannot_be_aligned_is_named_once()
    {
        Utterance[] utterances =
        [
            FeatureCorpus.Utterance("short", new(ToySpeech.Width, 2), "one"),
            _speech.Say("odd", ["one"]) with { Words = ["uno"] },
        ];
        TrainingSet set = Aligned(utterances, []);

        IEnumerable<Alignment?> Pass() => TrainingSetTests.Visit(set, seen => seen.Alignment);
        Assert.All([.. Pass(), .. Pass()], Assert.Null);
        Assert.Collection(
            _corpus.Warnings, odd => Assert.Contains("'uno'", odd), brief => Assert.Contains("Skipping short", brief));
    }

    private TrainingSet Aligned(IEnumerable<Utterance> utterances, Compensator[] chain) =>
        _corpus.Set(utterances, ToySpeech.Width).AlignedBy(_speech.Model, ToySpeech.Lexicon, chain);

    private sealed class Recorder : Compensator
    {
        public List<string> Calls { get; } = [];

        public override bool PoolsSpeaker => true;

        public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align)
        {
            Calls.Add(string.Join(' ', utterances.Select(heard => heard.Features.Id)));
            return [.. utterances.Select(heard => heard with { Alignment = align(heard) })];
        }
    }
}
