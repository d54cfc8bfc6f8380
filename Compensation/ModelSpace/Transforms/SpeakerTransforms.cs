using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.ModelSpace.Transforms;

/// <summary>
/// A CMLLR transform for each named speaker of a training set. They are kept from pass to pass, so that speaker-adaptive
/// training need not align anything twice, and so that a noisy copy gets the transform that its clean speech showed.
/// </summary>
internal sealed class SpeakerTransforms(IReadOnlyDictionary<string, AffineTransform?> bySpeaker)
{
    // Enough for a block transform several times over.
    private const int FramesPerSpeaker = 15_000;

    public static SpeakerTransforms None { get; } = new(new Dictionary<string, AffineTransform?>());

    /// <summary>A sample of a set that is enough to estimate its speakers' transforms.</summary>
    public static TrainingSet SampleOf(TrainingSet speech) =>
        speech.Sample((int)Math.Min(int.MaxValue, (long)FramesPerSpeaker * SpeakersOf(speech.Corpus).Length));

    /// <summary>New transforms, from a set that <paramref name="hmms"/> has aligned, perhaps through earlier ones.</summary>
    public static SpeakerTransforms Estimate(TrainingSet aligned, AcousticModel hmms, TransformRule rule, double silence = 1) =>
        aligned.Estimate(new Estimator(SpeakersOf(aligned.Corpus), hmms, rule, silence), "Adapting to the speakers");

    /// <summary>Transforms the utterances of a corpus. Those of any other speaker stay as they are.</summary>
    /// <remarks>A copy that joining two sets has renamed keeps its first id in its features.</remarks>
    public Compensator For(Corpus corpus) => new Adapter(corpus.DistinctBy(each => each.CopyOf ?? each.Id)
        .ToDictionary(each => each.CopyOf ?? each.Id, each => bySpeaker.GetValueOrDefault(each.Speaker ?? "")));

    private static string[] SpeakersOf(Corpus corpus) =>
        [.. corpus.Select(utterance => utterance.Speaker).OfType<string>().Distinct().Order(StringComparer.Ordinal)];

    private sealed class Adapter(Dictionary<string, AffineTransform?> byId) : Compensator
    {
        public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
            [.. utterances.Select(utterance => byId.GetValueOrDefault(utterance.Features.Id)?.Apply(utterance) ?? utterance)];
    }

    private sealed class Estimator(string[] speakers, AcousticModel hmms, TransformRule rule, double silence)
        : IEstimator<SpeakerTransforms>
    {
        private readonly float[] _stateWeights = FrameTargets.StateWeights(hmms, silence);

        public void Accumulate(TrainingUtterance utterance, Statistics statistics)
        {
            if (utterance is { Source.Speaker: { } speaker, Alignment: { } path, Acoustics.Scorer: { } scorer })
            {
                StatisticsOf(speaker, statistics)
                    .Add(utterance.Features.Vectors, FrameTargets.Of(path, scorer, hmms.Mixtures, _stateWeights)[0]);
            }
        }

        public SpeakerTransforms Update(Statistics statistics) =>
            new(speakers.ToDictionary(speaker => speaker, speaker => rule.SolveOrBackOff(StatisticsOf(speaker, statistics))));

        private TransformStatistics StatisticsOf(string speaker, Statistics statistics) => rule.StatisticsFor(
            hmms.Mixtures.Dimension, statistics, Array.BinarySearch(speakers, speaker, StringComparer.Ordinal));
    }
}
