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
                ? session.Compensate(utterances, align)
                : [.. utterances.SelectMany(utterance => session.Compensate([utterance], align))];
        }

        return utterances;
    }
}
