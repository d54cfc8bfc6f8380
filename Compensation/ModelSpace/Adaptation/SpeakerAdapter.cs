using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.ModelSpace.Adaptation;

/// <summary>Adapts to a speaker on the passes that it asks for: align, estimate, and align again with the estimate.</summary>
/// <param name="schemeFor">The scheme for a speaker, given all of that speaker's frames.</param>
/// <param name="passes">How many times to align and estimate.</param>
internal sealed class SpeakerAdapter(Func<IReadOnlyList<FrameMatrix>, IAdaptationScheme> schemeFor, int passes) : Compensator
{
    /// <summary>
    /// Speaker-adaptive Gaussians expect adapted frames. The speaker-independent ones that they were trained from,
    /// which match them one for one, stand in until there is an adaptation.
    /// </summary>
    public (MixtureSet Adaptive, MixtureSet Independent)? FirstPass { get; init; }

    public override bool PoolsSpeaker => true;

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align)
    {
        IAdaptationScheme scheme = schemeFor([.. utterances.Select(utterance => utterance.Features.Vectors)]);
        Acoustics[] adapted = [.. utterances.Select(Unadapted)];
        for (int pass = 0; pass < passes; pass++)
        {
            Statistics statistics = new();
            foreach (var (original, current) in utterances.Zip(adapted))
            {
                if (align(current) is { } alignment)
                {
                    scheme.Accumulate(new(original.Features.Vectors, original.Gaussians, alignment, current.Scorer), statistics);
                }
            }

            if (scheme.Update(statistics) is not { } adaptation)
            {
                break;
            }

            adapted = [.. utterances.Select(adaptation.Apply)];
        }

        return adapted;
    }

    private Acoustics Unadapted(Acoustics utterance) =>
        FirstPass is var (adaptive, independent) && utterance.Gaussians == adaptive ? utterance.With(independent) : utterance;
}
