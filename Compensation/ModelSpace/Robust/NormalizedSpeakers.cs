using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Transforms;
using AsrEngine.Compensation.ModelSpace.Warping;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Hmms;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// Speaker-adaptive training (Anastasakos et al. 1996): each speaker is warped, and then has a CMLLR transform. After the warp
/// the transforms stay near the identity, so the Gaussians remain cepstral enough for vts.
/// </summary>
internal sealed record NormalizedSpeakers(SpeakerWarps Warps, SpeakerTransforms Transforms)
{
    private const int Rounds = 4;

    public static NormalizedSpeakers None { get; } = new(SpeakerWarps.None, SpeakerTransforms.None);

    /// <summary>Updates the context's HMMs, and returns what makes their speakers alike.</summary>
    public static NormalizedSpeakers Train(FitContext context, TransformRule rule, bool warps)
    {
        NormalizedSpeakers speakers = None;
        for (int round = 0; round < Rounds; round++)
        {
            // HMMs of all voices are content with small warps, so these are found again once the HMMs are sharper.
            speakers = warps && round % 2 == 0 ? Warped(context) : speakers;
            TrainingSet sample = speakers.Align(SpeakerTransforms.SampleOf(context.Speech), context, context.Hmms);
            speakers = speakers with { Transforms = SpeakerTransforms.Estimate(sample, context.Hmms, rule) };
            context.Hmms = speakers.Align(context.Speech, context, context.Hmms)
                .Estimate(new BaumWelch(context.Hmms, logger: context.Logger), "Speaker-adaptive training");
        }

        return speakers;
    }

    /// <summary>The warps that suit the context's speech to its HMMs, with no transforms.</summary>
    public static NormalizedSpeakers Warped(FitContext context) =>
        None with { Warps = SpeakerWarps.Estimate(context.Speech, new(context.Hmms, context.FrontEnd)) };

    /// <summary>The speech as a model scores it through the warps, the transforms, and then any other compensators.</summary>
    public TrainingSet Align(TrainingSet speech, FitContext context, AcousticModel model, params Compensator[] others) =>
        Warps.Apply(speech).AlignedBy(model, context.Lexicon, [Transforms.For(speech.Corpus), .. others]);
}
