using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Passes;

/// <summary>The one multi-pass loop. The decoder runs it on its own hypotheses, and the trainer on the transcripts.</summary>
internal static class MultiPass
{
    public static IReadOnlyList<Acoustics> Run(
        IEnumerable<Compensator> chain, IEnumerable<UtteranceFeatures> speaker, MixtureSet gaussians, Aligner align)
    {
        // Audio shorter than a frame says nothing of its conditions, so no compensator has to see it.
        Acoustics[] all = [.. speaker.Select(features => new Acoustics(features, gaussians))];
        IReadOnlyList<Acoustics> utterances = Array.FindAll(all, HasFrames);
        foreach (Compensator compensator in utterances.Count > 0 ? chain : [])
        {
            Compensator session = compensator.ForSession();
            utterances = session.PoolsSpeaker
                ? session.Compensate(utterances, align)
                : [.. utterances.SelectMany(utterance => session.Compensate([utterance], align))];
        }

        int next = 0;
        return Array.ConvertAll(all, utterance => HasFrames(utterance) ? utterances[next++] : utterance);
    }

    private static bool HasFrames(Acoustics utterance) => utterance.Features.Vectors.Count > 0;
}
