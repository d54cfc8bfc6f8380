using System.Numerics.Tensors;
using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.FeatureSpace.Imm;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Pipeline;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.FeatureSpace.Artificial;

/// <summary>
/// Makes up a clean twin for a noisy recording from a clean model alone (Han et al. 2012). The HMMs' trajectory is clean but
/// too smooth, and IMM's estimate has the detail but keeps some noise, so a blend of the two serves best.
/// </summary>
/// <param name="hmms">The clean model.</param>
/// <param name="frontEnd">Its front end.</param>
/// <param name="immShare">0 for the HMMs' trajectory, 1 for IMM's estimate.</param>
internal sealed class ArtificialStereo(AcousticModel hmms, FrontEndOptions frontEnd, double immShare)
{
    private readonly FrontEndStage[] _imm =
    [
        new LinearStage(FrontEndPoint.Mel, new CepstralTransform(frontEnd).Inverse),
        ImmMethod.DefaultStage(hmms, frontEnd),
        new LinearStage(FrontEndPoint.Statics, new CepstralTransform(frontEnd).Forward),
    ];

    /// <summary>
    /// The noisy speech with twins. VTS aligns it, to its transcript or else to what it hears, and finds its channel.
    /// </summary>
    public static TrainingSet Pair(FitContext context, double immShare)
    {
        VtsCompensator vts = new(context.Hmms, context.FrontEnd, VtsSettings.Of(MethodSettings.Defaults));
        ArtificialStereo maker = new(context.Hmms, context.FrontEnd, immShare);
        return context.Aligned(context.Noisy!, vts)
            .WithTwins(utterance => utterance.Acoustics is { } heard ? maker.TwinOf(heard, () => utterance.Alignment) : null);
    }

    /// <summary>The twin, or null if the HMMs are needed and no path through them fits.</summary>
    public UtteranceFeatures? TwinOf(Acoustics utterance, Func<Alignment?> align)
    {
        FrameMatrix statics = immShare > 0 ? Cleaned(utterance) : new(frontEnd.Statics, utterance.Features.Vectors.Count);
        if (immShare < 1)
        {
            if (align() is not { } alignment)
            {
                return null;
            }

            FrameMatrix generated = ParameterGeneration.Generate(alignment, utterance.Scorer, hmms.Mixtures, frontEnd);
            TensorPrimitives.Lerp(generated.Values, statics.Values, (float)immShare, statics.Values);
        }

        return new(utterance.Features.Id, FeatureExtractor.AddDeltas(statics, frontEnd));
    }

    // IMM knows of no channel, and mean subtraction acts as one, so that comes off first.
    private FrameMatrix Cleaned(Acoustics utterance)
    {
        FrameMatrix statics = utterance.Features.Vectors.Columns(0, frontEnd.Statics);
        if (utterance.Noise is { } noise)
        {
            for (int t = 0; t < statics.Count; t++)
            {
                TensorPrimitives.Subtract(statics[t], noise.Channel, statics[t]);
            }
        }

        return StagePipeline.Run(_imm, statics);
    }
}
