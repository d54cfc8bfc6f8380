using System.Numerics.Tensors;
using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Ssm;

/// <summary>How SSM turns p(x | y) into one frame.</summary>
internal enum SsmEstimator
{
    /// <summary>The mean: sum_k p(k | y) m_k.</summary>
    Mmse,

    /// <summary>Steps toward a mode, from x = y.</summary>
    Map,

    /// <summary>Steps toward a mode, from the mean.</summary>
    MmseMap,
}

/// <summary>Replaces each noisy frame by an estimate of the clean one under a joint GMM.</summary>
internal sealed class SsmStage(JointGmm gmm, SsmEstimator estimator, int iterations) : MappingStage(gmm.Layout.Features)
{
    private readonly Conditionals _conditionals = new(gmm);
    private readonly MixtureSet? _diagonal = gmm.DiagonalMarginal();

    public override int LookAhead => gmm.Layout.Window;

    public override int LookBack => gmm.Layout.Window;

    private JointDensity Marginal => field ??= new(gmm, isMarginal: true);

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel)
    {
        FrameMatrix joint = new(gmm.Layout.Width), means = new(Width, gmm.Components.Length);
        GmmPosteriors posteriors =
            _diagonal is null ? Marginal.Posteriors(joint, LeastPosterior) : new(_diagonal, input, LeastPosterior);
        MapSearch? search = estimator == SsmEstimator.Mmse ? null : new(gmm.Layout, _conditionals);
        return (first, count, output) =>
        {
            if (_diagonal is null)
            {
                joint.Forget(first);
                gmm.Layout.Stack(input, null, first, count, joint);
            }

            output.Clear();
            for (int t = first; t < first + count; t++)
            {
                Span<float> correction = output.Slice((t - first) * Width, Width);
                ReadOnlySpan<Posterior> likely = posteriors[t];
                for (int n = 0; n < likely.Length; n++)
                {
                    _conditionals.Mean(likely[n].Component, input, t, means[n]);
                    if (estimator != SsmEstimator.Map)
                    {
                        TensorPrimitives.MultiplyAdd(means[n], likely[n].Weight, correction, correction);
                    }
                }

                for (int step = 0; search is not null && step < iterations; step++)
                {
                    search.Step(likely, means, correction);
                }
            }

            TensorPrimitives.Add(output, input.Rows(first, count), output);
        };
    }
}
