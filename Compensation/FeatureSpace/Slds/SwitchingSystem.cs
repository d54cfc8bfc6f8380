using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Data.Numerics;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Slds;

/// <summary>
/// Linear systems that share a hidden state z, and a GMM that blends them. With u = (z; y; 1) and z = 0 at the start,
/// x = y + sum_k p(k | y) Outputs_k u, and the next z = sum_k p(k | y) Transitions_k u.
/// </summary>
/// <param name="Switch">The GMM of the noisy frames.</param>
/// <param name="States">The width of z.</param>
/// <param name="Transitions">[A_k B_k u_k] for each system, with a row for each member of z.</param>
/// <param name="Outputs">[R_k D_k - I w_k] for each system, with a row for each feature.</param>
internal sealed record SwitchingSystem(MixtureSet Switch, int States, FrameMatrix[] Transitions, FrameMatrix[] Outputs)
{
    /// <summary>Every active system costs two matrix products, so faint ones are cut sooner than in other mappings.</summary>
    private const float LeastPosterior = 0.01f;

    public int Features => Switch.Dimension;

    /// <summary>The width of u.</summary>
    public int Inputs => States + Features + 1;

    public static SwitchingSystem Read(SectionReader section)
    {
        MixtureSet gmm = section.ReadMixtures();
        int states = section.ReadInt(0, 1 << 16), inputs = states + gmm.Dimension + 1;
        return new(gmm, states, ReadMatrices(states), ReadMatrices(gmm.Dimension));

        FrameMatrix[] ReadMatrices(long rows) =>
            [.. Enumerable.Range(0, gmm.GaussianCount).Select(_ => new FrameMatrix(inputs, section.ReadFloats(rows * inputs)))];
    }

    public void Write(SectionWriter section)
    {
        section.Write(Switch);
        section.Write(States);
        foreach (FrameMatrix matrix in Transitions.Concat(Outputs))
        {
            section.Write(matrix.Values);
        }
    }

    public GmmPosteriors Posteriors(FrameMatrix noisy) => new(Switch, noisy, LeastPosterior);

    /// <summary>Writes u for one frame, and moves <paramref name="state"/> on to the next.</summary>
    public void Advance(Span<float> state, ReadOnlySpan<float> frame, ReadOnlySpan<Posterior> posteriors, Span<float> u)
    {
        state.CopyTo(u);
        frame.CopyTo(u[States..]);
        u[^1] = 1;
        state.Clear();
        foreach (var (k, weight) in posteriors)
        {
            RowProducts.Add(Transitions[k].Values, u, weight, state);
        }
    }
}
