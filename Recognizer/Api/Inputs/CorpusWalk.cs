using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Recordings;

namespace AsrEngine.Inputs;

/// <summary>
/// Takes a corpus through a search, a speaker at a time on each thread. An unreadable utterance fails by itself.
/// </summary>
internal sealed class CorpusWalk(AttachedChain chain, BandCheck band, int threads)
{
    // A speaker may have hours of audio, so only about so many of its samples are kept in memory.
    private const int MostHeld = 400_000;

    /// <param name="corpus">The utterances.</param>
    /// <param name="task">A word for the progress bar.</param>
    /// <param name="search">Takes one whole recording or one speaker's, with their features.</param>
    /// <param name="searchLong">Takes a recording that is cut. If null, each keeps all its frames.</param>
    /// <param name="progress">Hears of each speaker that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Recognition[] Run(
        Corpus corpus,
        string task,
        Func<IReadOnlyList<Recording>, IReadOnlyList<UtteranceFeatures>, IEnumerable<Recognition>> search,
        Func<LongRecording, Recognition>? searchLong,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation)
    {
        Dictionary<string, Recognition> results = [];
        IReadOnlyList<Utterance[]> groups = corpus.Groups(chain.PoolsSpeaker);
        Workers.ForEach(groups.Count, threads, group =>
        {
            List<Recognition> found = [];
            Dictionary<string, Recording> whole = [];
            long held = 0;
            void Fail(Utterance utterance, AsrException failure) =>
                found.Add(new(utterance.Id, []) { Error = failure.Message, IsComplete = false });
            foreach (Utterance utterance in groups[group].Select(band.Watch))
            {
                try
                {
                    Recording recording = searchLong is null
                        ? Recording.AsItIs(utterance)
                        : Recording.Read(utterance, chain, holdsAudio: held < MostHeld);
                    held += recording.Times?.Length ?? 0;
                    if (recording.IsCut)
                    {
                        found.Add(searchLong!(new(utterance, chain, cancellation)));
                    }
                    else
                    {
                        whole.Add(utterance.Id, recording);
                    }
                }
                catch (AsrException failure)
                {
                    Fail(utterance, failure);
                }
            }

            Utterance[] utterances = [.. whole.Values.Select(recording => recording.Utterance)];
            if (utterances.Length > 0 && chain.Extractor.ExtractReadable(utterances, Fail) is [_, ..] features)
            {
                found.AddRange(search([.. features.Select(each => whole[each.Id])], features));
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
