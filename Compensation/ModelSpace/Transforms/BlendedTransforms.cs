using System.Numerics.Tensors;
using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.ModelSpace.Transforms;

/// <summary>x = sum_k p(k | y) (A_k y + b_k), with a transform for each component of a GMM of the frames as observed.</summary>
internal sealed record BlendedTransforms(MixtureSet Gmm, AffineTransform[] Transforms) : IAdaptation
{
    private Estimate? _report;

    public static BlendedTransforms Read(SectionReader section, int width)
    {
        BlendedTransforms blend = new(section.ReadMixtures(), section.ReadList(() => AffineTransform.Read(section, width)));
        section.Require(blend.Gmm.Dimension == width && blend.Gmm.SizeOf(0) == blend.Transforms.Length);
        return blend;
    }

    public void Write(SectionWriter section)
    {
        section.Write(Gmm);
        section.WriteList(Transforms, transform => transform.Write(section));
    }

    /// <summary>p(k | y) for consecutive frames: a row per component.</summary>
    public static FrameMatrix Shares(MixtureSet gmm, FrameMatrix frames, int first, int count)
    {
        const float LeastShare = 0.01f;
        GmmPosteriors posteriors = new(gmm, frames, LeastShare);
        FrameMatrix shares = new(count, gmm.SizeOf(0));
        for (int t = 0; t < count; t++)
        {
            foreach (var (component, share) in posteriors[first + t])
            {
                shares[component][t] = share;
            }
        }

        return shares;
    }

    public Acoustics Apply(Acoustics utterance) => MappedScorer
        .Filter(utterance, (first, count, output) => Blend(utterance.Features.Vectors, first, count, output))
        .With(_report ??= AffineTransform.Report(Transforms));

    private void Blend(FrameMatrix frames, int first, int count, Span<float> output)
    {
        FrameMatrix shares = Shares(Gmm, frames, first, count), transformed = new(frames.Width, count);
        output.Clear();
        for (int component = 0; component < Transforms.Length; component++)
        {
            Transforms[component].Apply(frames.Rows(first, count), transformed.Values);
            for (int t = 0; t < count; t++)
            {
                Span<float> sum = output.Slice(t * frames.Width, frames.Width);
                TensorPrimitives.MultiplyAdd(transformed[t], shares[component][t], sum, sum);
            }
        }
    }
}
