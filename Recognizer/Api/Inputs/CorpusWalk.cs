using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;

namespace AsrEngine.Inputs;

/// <summary>
/// Takes a corpus through a search, a speaker at a time on each thread. An unreadable utterance fails by itself.
/// </summary>
internal sealed class CorpusWalk(AttachedChain chain, BandCheck band, int threads)
{
    public Recognition[] Run(
        Corpus corpus,
        string task,
        Func<IReadOnlyList<UtteranceFeatures>, List<Recognition>> search,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation)
    {
        Dictionary<string, Recognition> results = [];
        IReadOnlyList<Utterance[]> groups = corpus.Groups(chain.PoolsSpeaker);
        Workers.ForEach(groups.Count, threads, group =>
        {
            List<Recognition> found = [];
            void Fail(Utterance utterance, AsrException failure) =>
                found.Add(new(utterance.Id, []) { Error = failure.Message, IsComplete = false });
            if (chain.Extractor.ExtractReadable(Array.ConvertAll(groups[group], band.Watch), Fail) is [_, ..] features)
            {
                found.AddRange(search(features));
            }

            lock (results)
            {
                found.ForEach(result => results.Add(result.Id, result));
                progress?.Report(new(task, results.Count, corpus.Count));
            }
        }, cancellation);
        return [.. corpus.Select(utterance => results[utterance.Id])];
    }
}
