using System.Numerics.Tensors;
using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.FeatureSpace.Imm;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.FeatureSpace.Artificial;

/// <summary>
/// Makes up a clean twin for a noisy recording from a clean model alone (Han et al. 2012). The HMMs' trajectory is clean but
/// too smooth, and IMM's estimate has the detail but keeps some noise, so a blend of the two serves best.
/// </summary>
/// <param name="hmms">The clean model.</param>
/// <param name="frontEnd">Its front end.</param>
/// <param name="immShare">0 for the HMMs' trajectory, 1 for IMM's estimate, or null to weigh the two by their variances.</param>
/// <param name="realignments">How often the twin is aligned to the clean model and made again: EM, at a share of 0.</param>
internal sealed class ArtificialStereo(AcousticModel hmms, FrontEndOptions frontEnd, double? immShare, int realignments)
    : Compensator
{
    private const string Twin = "twin";

    private readonly ImmStage _imm = ImmMethod.DefaultStage(hmms, frontEnd);
    private readonly LinearMap _toBands = new(new CepstralTransform(frontEnd).Inverse);
    private readonly LinearMap _toStatics = new(new CepstralTransform(frontEnd).Forward);
    private readonly LinearMap _variancesToBands = ImmMethod.VariancesToBands(frontEnd);

    /// <summary>The noisy speech with twins. VTS makes the first alignment, and finds the channel.</summary>
    public TrainingSet Pair(FitContext context) => context
        .Aligned(context.Noisy!, new VtsCompensator(hmms, VtsSettings.Defaults.GeometryOf(frontEnd), VtsSettings.Defaults), this)
        .WithTwins(utterance => utterance.Acoustics?.Estimates is [.., { Name: Twin } twin]
            ? new(utterance.Features.Id, twin.Values)
            : null);

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
        [.. utterances.Select(noisy =>
            TwinOf(noisy, align) is { } twin ? noisy.With(new Estimate(Twin, EstimateKind.Table, twin)) : noisy)];

    /// <summary>The twin's vectors, or null if the HMMs are needed and no path through them fits.</summary>
    public FrameMatrix? TwinOf(Acoustics utterance, Aligner align)
    {
        var (cleaned, variances) = Cleaned(utterance);
        if (immShare == 1)
        {
            return Vectors(cleaned);
        }

        FrameMatrix? twin = null;
        for (int pass = 0; pass <= realignments && align(utterance) is { } alignment; pass++)
        {
            var (trajectory, precisions) = ParameterGeneration.Generate(alignment, utterance.Scorer, hmms.Mixtures, frontEnd);
            FrameMatrix bands = new(cleaned.Width, cleaned.Count);
            _toBands.MapRows(trajectory.Values, bands.Values);
            TensorPrimitives.Lerp(bands.Values, cleaned.Values, Shares(precisions, variances), bands.Values);
            twin = Vectors(bands);
            utterance = new(new(utterance.Features.Id, twin), hmms.Mixtures);
        }

        return twin;
    }

    /// <summary>IMM's share in each frame and band: v_hmm / (v_hmm + v_imm), unless it is fixed.</summary>
    private float[] Shares(FrameMatrix precisions, FrameMatrix immVariances)
    {
        float[] shares = new float[immVariances.Values.Length];
        if (immShare is { } share)
        {
            Array.Fill(shares, (float)share);
            return shares;
        }

        Span<float> statics = precisions.Columns(0, frontEnd.Statics).Values;
        TensorPrimitives.Reciprocal(statics, statics);
        _variancesToBands.MapRows(statics, shares);
        for (int i = 0; i < shares.Length; i++)
        {
            shares[i] /= shares[i] + immVariances.Values[i];
        }

        return shares;
    }

    // IMM knows of no channel, and mean subtraction acts as one, so that comes off first.
    private (FrameMatrix Bands, FrameMatrix Variances) Cleaned(Acoustics utterance)
    {
        FrameMatrix statics = utterance.Features.Vectors.Columns(0, frontEnd.Statics);
        FrameMatrix cleaned = new(frontEnd.MelBands, statics.Count), variances = new(cleaned.Width, cleaned.Count);
        float[] channel = utterance.Noise?.Channel ?? new float[statics.Width], noisy = new float[cleaned.Width];
        ImmFilter filter = _imm.NewFilter();
        for (int t = 0; t < statics.Count && immShare != 0; t++)
        {
            TensorPrimitives.Subtract(statics[t], channel, statics[t]);
            _toBands.MapRows(statics[t], noisy);
            filter.Step(noisy, cleaned[t]);
            filter.SpeechVariance.CopyTo(variances[t]);
        }

        return (cleaned, variances);
    }

    private FrameMatrix Vectors(FrameMatrix bands)
    {
        FrameMatrix statics = new(frontEnd.Statics, bands.Count);
        _toStatics.MapRows(bands.Values, statics.Values);
        return FeatureExtractor.AddDeltas(statics, frontEnd);
    }
}
