using System.Numerics.Tensors;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.FeatureSpace.Stereo;

/// <summary>Noisy utterances y that all have a clean twin x, real or artificial.</summary>
/// <remarks>
/// Every mapping learns the correction x - y, not x. Whatever then shrinks an estimate draws it toward changing nothing,
/// and twins that are identical give exactly the identity.
/// </remarks>
internal sealed class StereoData
{
    public StereoData(TrainingSet paired)
    {
        double[][] twins =
            paired.Estimate(new UtteranceMeasure(paired.Corpus, 1, each => [each.Twin is null ? 0 : 1]), "Pairing");
        HashSet<string> matched = [.. paired.Corpus.Where((_, i) => twins[i][0] > 0).Select(utterance => utterance.Id)];
        Pairs = paired.Where(utterance => matched.Contains(utterance.Id));
        NoisyMoments = (matched.Count > 0 ? Pairs.Estimate(new TotalMoments(Noisy), "Measuring the features") : null)
            ?? throw new InputException(
                paired.Corpus.Name, "has no recording with a usable clean twin. For unpaired recordings, use reference=hmm-imm.");
    }

    public TrainingSet Pairs { get; }

    /// <summary>The <see cref="Moments"/> of all the noisy frames.</summary>
    public double[] NoisyMoments { get; }

    public int Width => Moments.Dimension(NoisyMoments);

    public static FrameMatrix Noisy(TrainingUtterance pair) => pair.Features.Vectors;

    /// <summary>x - y.</summary>
    public static FrameMatrix Corrections(TrainingUtterance pair)
    {
        FrameMatrix noisy = Noisy(pair), corrections = new(noisy.Width, noisy.Count);
        TensorPrimitives.Subtract(pair.Twin!.Vectors.Values, noisy.Values, corrections.Values);
        return corrections;
    }

    /// <summary>As many of some part of a mapping as the data can train, with a warning if that is fewer than wanted.</summary>
    public int Afford(int wanted, string parts, double framesEach)
    {
        int count = (int)Math.Clamp(NoisyMoments[0] / framesEach, 1, wanted);
        if (count < wanted)
        {
            Pairs.Logger.LogWarning(
                "{Frames} stereo frames are too few for {Wanted} {Parts}, so the mapping has {Count}.",
                NoisyMoments[0], wanted, parts, count);
        }

        return count;
    }
}
