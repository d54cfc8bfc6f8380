using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Passes;

/// <summary>The one multi-pass loop. The decoder runs it on its own hypotheses, and the trainer on the transcripts.</summary>
internal static class MultiPass
{
    public static IReadOnlyList<Acoustics> Run(
        IEnumerable<Compensator> chain,
        IEnumerable<UtteranceFeatures> speaker,
        MixtureSet gaussians,
        Aligner align,
        SpeakerState? known = null)
    {
        IReadOnlyList<Acoustics> utterances =
            [.. speaker.Select(features => new Acoustics(features, gaussians) { Speaker = known ?? SpeakerState.Unknown })];
        foreach (Compensator compensator in chain)
        {
            utterances = compensator.PoolsSpeaker
                ? Compensate(compensator, utterances, align)
                : [.. utterances.SelectMany(utterance => Compensate(compensator, [utterance], align))];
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
        Dictionary<string, Alignment?> passes = [];
        Acoustics[] seen = [.. utterances.Where(IsSeen)];
        Queue<Acoustics> results =
            new(seen.Length > 0 ? compensator.Compensate(seen, pass => passes[pass.Features.Id] = align(pass)) : []);
        return
        [
            .. utterances.Select(given =>
                IsSeen(given) ? HandOn(given, results.Dequeue(), passes.GetValueOrDefault(given.Features.Id)) : given),
        ];
    }

    private static Acoustics HandOn(Acoustics given, Acoustics result, Alignment? lastPass) => result with
    {
        Noise = result.Noise ?? given.Noise,
        Alignment = lastPass ?? result.Alignment ?? given.Alignment,
        Estimates = [.. given.Estimates.Union<Estimate>(result.Estimates, ReferenceEqualityComparer.Instance)],
        Speaker = result.Speaker == SpeakerState.Unknown ? given.Speaker : result.Speaker,
    };
}
