using AsrEngine.Data;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Data.Numerics;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Ssm;

/// <summary>One component. Its covariance holds each block's lower triangle, in the order of <see cref="Scatter"/>.</summary>
internal sealed record JointGaussian(float Weight, float[] Mean, float[] Covariance);

/// <summary>A Gaussian mixture over the joint noisy and clean vector.</summary>
internal sealed record JointGmm(JointLayout Layout, JointGaussian[] Components)
{
    public const int LargestWindow = 5;

    public static JointGmm Read(SectionReader section)
    {
        JointLayout layout = new(section.ReadInt(1, 2048), section.ReadInt(0, LargestWindow), section.ReadBool());
        JointGmm gmm = new(layout, section.ReadList(() => new JointGaussian(
            (float)section.ReadDouble(), section.ReadFloats(layout.Width), section.ReadFloats(layout.Scatter.Products))));
        section.Require(gmm.Components.Length > 0 && gmm.Components.All(component => component.Weight > 0));
        return gmm;
    }

    public void Write(SectionWriter section)
    {
        section.Write(Layout.Features);
        section.Write(Layout.Window);
        section.Write(Layout.IsFull);
        section.WriteList(Components, component =>
        {
            section.Write((double)component.Weight);
            section.Write(component.Mean);
            section.Write(component.Covariance);
        });
    }

    /// <summary>p(y) as a plain GMM, or null if the form gives the noisy features correlations.</summary>
    public MixtureSet? DiagonalMarginal() => Layout.Inputs > 1 ? null : new(
        Layout.Features,
        [Components.Length],
        [.. Components.Select(component => component.Weight)],
        [.. Components.SelectMany(component => component.Mean.Where((_, i) => i % Layout.BlockSize == 0))],
        [.. Components.SelectMany(each => each.Covariance.Where((_, i) => i % Scatter.Triangle(Layout.BlockSize) == 0))]);

    /// <summary>Writes the Cholesky factor L of one block of one component's covariance.</summary>
    public void Factor(int component, int block, SymmetricMatrix factor)
    {
        float[] covariance = Components[component].Covariance;
        for (int i = 0, at = Layout.Scatter.IndexOf(block, 0, 0); i < factor.Size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                factor[i, j] = covariance[at++];
            }
        }

        if (!factor.Factor())
        {
            throw new AsrException("A covariance of the ssm mapping is not positive definite. Train the model again.");
        }
    }
}
