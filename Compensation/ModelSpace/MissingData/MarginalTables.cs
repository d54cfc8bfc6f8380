using System.Numerics.Tensors;

namespace AsrEngine.Compensation.ModelSpace.MissingData;

/// <summary>Each Gaussian N of each band, and the band's prior p over all states, as masses on an even grid. Immutable.</summary>
internal sealed class MarginalTables
{
    public const int Points = 64;

    private readonly (int First, float[] Masses)[] _tables;

    public MarginalTables(Marginals model)
    {
        int gaussians = model.Mixtures.GaussianCount;
        _tables = new (int, float[])[gaussians * model.Statics];
        Grids = new Grid[model.Statics];
        for (int band = 0; band < Grids.Length; band++)
        {
            Marginal[] all = [.. Enumerable.Range(0, gaussians).Select(g => model.Of(g)[band])];
            float lowest = all.Min(each => each.Mean - 3 * MathF.Sqrt(each.Variance));
            float step = (all.Max(each => each.Mean + 3 * MathF.Sqrt(each.Variance)) - lowest) / (Points - 1);
            Grid grid = Grids[band] = new(lowest, step, new float[Points]);
            foreach (var (g, gaussian) in all.Index())
            {
                float[] masses =
                    [.. grid.Prior.Select((_, j) => -MathF.Pow(gaussian.Scale * (lowest + j * step) + gaussian.Shift, 2))];
                TensorPrimitives.Subtract(masses, masses.Max(), masses);
                int first = Array.FindIndex(masses, log => log > -20), last = Array.FindLastIndex(masses, log => log > -20);
                TensorPrimitives.SoftMax<float>(masses, masses);
                TensorPrimitives.MultiplyAdd(masses, model.Mixtures.Weights[g] / model.Mixtures.Count, grid.Prior, grid.Prior);
                _tables[g * Grids.Length + band] = (first, masses[first..(last + 1)]);
            }
        }
    }

    public Grid[] Grids { get; }

    /// <summary>The masses that are not negligible, and the point of the first.</summary>
    public (int First, float[] Masses) Of(int gaussian, int band) => _tables[gaussian * Grids.Length + band];

    /// <summary>Point j stands at Lowest + j Step.</summary>
    public readonly record struct Grid(float Lowest, float Step, float[] Prior);
}
