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
/// <remarks>
/// Pruning by p(k | y) changes the MAP estimate, and not just its cost. From x = y, a component that was trained on clean pairs
/// has so narrow a p(x | y) that it wins however unlikely y makes it, and holds x where it is.
/// </remarks>
internal sealed class SsmStage(JointGmm gmm, SsmEstimator estimator, int iterations, bool prunes = true)
    : MappingStage(gmm.Layout.Features)
{
    private readonly Conditionals _conditionals = new(gmm);
    private readonly MixtureSet? _diagonal = gmm.DiagonalMarginal();

    public override int LookAhead => gmm.Layout.Window;

    public override int LookBack => gmm.Layout.Window;

    private JointDensity Marginal => field ??= new(gmm, isMarginal: true);

    private JointDensity Joint => field ??= new(gmm, isMarginal: false);

    public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel)
    {
        FrameMatrix joint = new(gmm.Layout.Width), means = new(Width, gmm.Components.Length);
        float least = prunes ? LeastPosterior : MapSearch.LeastShare;
        GmmPosteriors posteriors = _diagonal is null ? Marginal.Posteriors(joint, least) : new(_diagonal, input, least);
        MapSearch? search = estimator == SsmEstimator.Mmse ? null : new(gmm.Layout, _conditionals);
        return (first, count, output) =>
        {
            if (_diagonal is null)
            {
                joint.Forget(first);
                gmm.Layout.Stack(input, null, first, count, joint);
            }

            FrameMatrix corrections = new(Width, count);
            for (int f = 0; f < count && (prunes || estimator != SsmEstimator.Map); f++)
            {
                ReadOnlySpan<Posterior> likely = WithMeans(posteriors[first + f], first + f);
                for (int n = 0; n < likely.Length && estimator != SsmEstimator.Map; n++)
                {
                    TensorPrimitives.MultiplyAdd(means[n], likely[n].Weight, corrections[f], corrections[f]);
                }

                for (int step = 0; prunes && search is not null && step < iterations; step++)
                {
                    search.Step(likely, means, corrections[f], isJoint: false);
                }
            }

            for (int step = 0; !prunes && search is not null && step < iterations; step++)
            {
                FrameMatrix guesses = new(gmm.Layout.Width);
                gmm.Layout.Stack(input, corrections, first, count, guesses);
                GmmPosteriors shares = Joint.Posteriors(guesses, least);
                for (int f = 0; f < count; f++)
                {
                    search.Step(WithMeans(shares[f], first + f), means, corrections[f], isJoint: true);
                }
            }

            TensorPrimitives.Add(corrections.Values, input.Rows(first, count), output);
        };

        ReadOnlySpan<Posterior> WithMeans(ReadOnlySpan<Posterior> components, int t)
        {
            for (int n = 0; n < components.Length; n++)
            {
                _conditionals.Mean(components[n].Component, input, t, means[n]);
            }

            return components;
        }
    }
}
