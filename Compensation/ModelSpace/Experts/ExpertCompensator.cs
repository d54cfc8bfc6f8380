using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.ModelSpace.Experts;

/// <summary>
/// Gives each utterance a scorer that combines experts. If it <paramref name="adapts"/>, it first fits their weights to one pass
/// over the speaker.
/// </summary>
internal sealed class ExpertCompensator(StreamModel trained, ExpertWeights weights, bool adapts) : Compensator
{
    private const float LeastVariance = 1e-4f;

    public override bool PoolsSpeaker => adapts;

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align)
    {
        ExpertWeights fitted = weights;
        if (adapts)
        {
            List<ExpertFit> fits =
            [
                .. utterances.Select(utterance => With(weights, utterance))
                    .SelectMany(first => ((ExpertScorer)first.Scorer).Fits(align(first))),
            ];
            for (int iteration = 0; iteration < ExpertWeights.Iterations; iteration++)
            {
                Statistics statistics = new();
                fitted.Accumulate(fits, statistics);
                fitted = fitted.Update(statistics);
            }
        }

        return [.. utterances.Select(utterance => With(fitted, utterance))];
    }

    // What stands in for a doubted stream must be a density, or experts of different sizes could not be compared.
    // It is one Gaussian over the whole utterance: it knows the noise, and nothing of the state.
    private static MixtureSet[] Backgrounds(FrameMatrix frames, FeatureSubset[] streams)
    {
        double[] total = TotalMoments.Of(frames);
        total[0] = Math.Max(total[0], 1);
        float[] means = new float[frames.Width], variances = new float[frames.Width];
        for (int i = 0; i < frames.Width; i++)
        {
            (means[i], variances[i]) =
                ((float)Moments.Mean(total, i), Math.Max((float)Moments.Variance(total, i), LeastVariance));
        }

        return Array.ConvertAll(streams, stream =>
            new MixtureSet(stream.Columns.Length, [1], [1], stream.Of(means, frames.Width), stream.Of(variances, frames.Width)));
    }

    private Acoustics With(ExpertWeights current, Acoustics utterance)
    {
        MixtureSet gaussians = utterance.Gaussians;
        StreamModel model = gaussians == trained.Mixtures ? trained : new(gaussians, trained.Streams);
        FrameMatrix frames = utterance.Features.Vectors;
        ExpertScorer scorer = new(model, current, frames, current.IsSingle ? model.Pooled : Backgrounds(frames, model.Streams));
        return utterance.With(current) with { Scorer = scorer };
    }
}
