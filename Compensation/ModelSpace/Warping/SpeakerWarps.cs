using AsrEngine.Data.Corpora;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.ModelSpace.Warping;

/// <summary>A warp for each speaker of a training set, so that a noisy copy gets the one that its clean speech showed.</summary>
internal sealed class SpeakerWarps(IReadOnlyDictionary<string, FrequencyWarp> bySpeaker)
{
    public static SpeakerWarps None { get; } = new(new Dictionary<string, FrequencyWarp>());

    public static SpeakerWarps Estimate(TrainingSet speech, WarpSearch search)
    {
        Dictionary<string, int> frames = speech.FrameCounts();
        HashSet<string> chosen =
        [
            .. speech.Corpus.GroupBy(SpeakerOf, each => each.Id).SelectMany(own => WarpSearch.Enough([.. own], id => frames[id])),
        ];
        TrainingSet sample = speech.Where(utterance => chosen.Contains(utterance.Id));
        double[][] evidence = sample.Estimate(
            new UtteranceMeasure(sample.Corpus, WarpSearch.Count, each => search.Weigh(each.Features)), "Warping the speakers");
        return new(sample.Corpus.Zip(evidence).GroupBy(each => SpeakerOf(each.First), each => each.Second)
            .ToDictionary(own => own.Key, own => search.Best(Moments.Sum(own))));
    }

    /// <summary>The set in warped features. Any other speaker's stay as they are.</summary>
    public TrainingSet Apply(TrainingSet speech) => bySpeaker.Count == 0 ? speech : speech.Mapped((utterance, features) =>
        bySpeaker.GetValueOrDefault(SpeakerOf(utterance))?.Apply(features) ?? features.Vectors);

    private static string SpeakerOf(Utterance utterance) => utterance.Speaker ?? utterance.CopyOf ?? utterance.Id;
}
