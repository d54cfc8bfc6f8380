using AsrEngine.Compensation.ModelSpace.Adaptation;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.ModelSpace.Transforms;

/// <summary>One transform of the frames for all the Gaussians, or one for each class of them.</summary>
/// <param name="Transforms">The transforms.</param>
/// <param name="TransformOf">The one that each Gaussian sees the frames through.</param>
internal sealed record ClassTransforms(AffineTransform[] Transforms, int[] TransformOf) : IAdaptation
{
    private Estimate? _report;

    public static ClassTransforms Read(SectionReader section, MixtureSet gaussians)
    {
        AffineTransform[] transforms = section.ReadList(() => AffineTransform.Read(section, gaussians.Dimension));
        int[] transformOf = section.ReadList(() => section.ReadInt(0, transforms.Length - 1));
        section.Require(transformOf.Length == gaussians.GaussianCount);
        return new(transforms, transformOf);
    }

    public void Write(SectionWriter section)
    {
        section.WriteList(Transforms, transform => transform.Write(section));
        section.WriteList(TransformOf, section.Write);
    }

    public Acoustics Apply(Acoustics utterance) => Transforms is [var global]
        ? global.Apply(utterance)
        : utterance.With(_report ??= AffineTransform.Report(Transforms)) with
        {
            Scorer = new ClassScorer(this, utterance.Gaussians, utterance.Features.Vectors),
        };
}
