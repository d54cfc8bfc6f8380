using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Passes;

/// <summary>The one multi-pass loop. The decoder runs it on its own hypotheses, and the trainer on the transcripts.</summary>
internal static class MultiPass
{
    public static IReadOnlyList<Acoustics> Run(
        IEnumerable<Compensator> chain, IEnumerable<UtteranceFeatures> speaker, MixtureSet gaussians, Aligner align)
    {
        IReadOnlyList<Acoustics> utterances = [.. speaker.Select(features => new Acoustics(features, gaussians))];
        foreach (Compensator compensator in chain)
        {
            Compensator session = compensator.ForSession();
            utterances = session.PoolsSpeaker
                ? Compensate(session, utterances, align)
                : [.. utterances.SelectMany(utterance => Compensate(session, [utterance], align))];
        }

        return utterances;
    }

    /// <summary>Gives out each result once and lets it go, so that what scorers build does not pile up.</summary>
    public static IEnumerable<Acoustics> Drain(IReadOnlyList<Acoustics> results)
    {
        Queue<Acoustics> waiting = new(results);
        return Each();

        IEnumerable<Acoustics> Each()
        {
            while (waiting.TryDequeue(out Acoustics? next))
            {
                yield return next;
            }
        }
    }

    // Audio shorter than a frame says nothing of its conditions. Only a compensator that can wait for frames sees it.
    private static Acoustics[] Compensate(Compensator compensator, IReadOnlyList<Acoustics> utterances, Aligner align)
    {
        bool IsSeen(Acoustics utterance) => compensator.IsIncremental || utterance.Features.Vectors.Count > 0;
        Acoustics[] seen = [.. utterances.Where(IsSeen)];
        Queue<Acoustics> results = new(seen.Length > 0 ? compensator.Compensate(seen, align) : []);
        return [.. utterances.Select(utterance => IsSeen(utterance) ? results.Dequeue() : utterance)];
    }
}
