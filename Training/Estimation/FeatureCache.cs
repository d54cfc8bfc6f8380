using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;

namespace AsrEngine.Training.Estimation;

/// <summary>Runs the front end on each utterance once, when its features are first wanted.</summary>
internal sealed class FeatureCache
{
    private readonly Dictionary<string, (Lazy<StoredFeatures?[]> Group, int Index)> _byId = [];
    private readonly FeatureExtractor _frontEnd;
    private readonly TrainingRun _run;

    public FeatureCache(Corpus corpus, FeatureExtractor frontEnd, TrainingRun run)
    {
        (_frontEnd, _run) = (frontEnd, run);
        foreach (Utterance[] group in corpus.Groups(frontEnd.PoolsSpeaker))
        {
            Lazy<StoredFeatures?[]> stored = new(() =>
                [.. Extract(group).Select(features => features is null ? null : run.Scratch.Keep(features))]);
            foreach (var (index, utterance) in group.Index())
            {
                _byId[utterance.Id] = (stored, index);
            }
        }
    }

    public bool PoolsSpeaker => _frontEnd.PoolsSpeaker;

    public double FrameSeconds => _frontEnd.Options.FrameSeconds;

    /// <summary>The features of an utterance, or null if it cannot be read.</summary>
    public StoredFeatures? Find(string id)
    {
        var (group, index) = _byId[id];
        return group.Value[index];
    }

    private IEnumerable<UtteranceFeatures?> Extract(Utterance[] group)
    {
        Dictionary<string, UtteranceFeatures> readable = _frontEnd
            .ExtractReadable(group, (utterance, failure) => _run.WarnOnce($"Skipping {utterance.Id}: {failure.Message}"))
            .ToDictionary(features => features.Id);
        return group.Select(utterance => readable.GetValueOrDefault(utterance.Id));
    }
}
