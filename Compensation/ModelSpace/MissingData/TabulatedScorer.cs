using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.ModelSpace.MissingData;

/// <summary>
/// Soft data of any shape. The belief about a static is s = h p e / sum(p e) + (1 - h) p, for evidence e and usefulness h,
/// and a Gaussian's factor is sum(N s / p) = h gain + 1 - h. Deltas keep their closed form.
/// </summary>
/// <param name="model">The clean model.</param>
/// <param name="frames">The frames, which may still be arriving.</param>
/// <param name="describe">Writes the evidence of the deltas.</param>
/// <param name="tabulate">Adds e for a frame and a band to the points of that band's grid.</param>
/// <param name="usefulness">h, for each band.</param>
internal sealed class TabulatedScorer(
    Marginals model, FrameMatrix frames, Action<int, Evidence[]> describe, Action<int, int, float[]> tabulate, float[] usefulness)
    : MissingDataScorer(model, frames, MissingDataKernel.Widest(MissingDataForm.Tabulated), describe)
{
    private const int Points = MarginalTables.Points;

    private readonly MarginalTables _tables = model.Tables;

    // e / sum(p e): for each band and point, a row of the block's frames.
    private readonly float[] _ratios = new float[usefulness.Length * Points * Block], _points = new float[Points];

    /// <summary>The h of each band that makes the cells likeliest. It is a mixture weight, so EM finds it.</summary>
    public static float[] Usefulness(IEnumerable<(float Weight, float[] Gains)> cells, int bands)
    {
        var all = cells.ToArray();
        double total = all.Sum(cell => (double)cell.Weight) + 1e-9;
        return [.. Enumerable.Range(0, bands).Select(band => (float)Enumerable.Range(0, 20).Aggregate(0.5, (h, _) =>
            all.Sum(cell => cell.Weight * h * cell.Gains[band] / (h * cell.Gains[band] + 1 - h)) / total))];
    }

    /// <summary>The gain in each band, for each frame and Gaussian that an alignment gives some weight.</summary>
    public IEnumerable<(float Weight, float[] Gains)> Gains(Alignment? alignment)
    {
        float[] posteriors = new float[Mixtures.LargestSize], row = new float[Block];
        foreach (var (t, state, weight) in (alignment?.Occupations ?? default).ToArray())
        {
            int count = Posteriors(t, state, posteriors), first = t - t % Block;
            MoveTo(first, Math.Min(Block, FramesReady - first));
            foreach (int g in Enumerable.Range(0, count).Where(g => posteriors[g] > 0.01f))
            {
                yield return (weight * posteriors[g],
                    [.. usefulness.Select((_, band) => Gain(Mixtures.First(state) + g, band, row)[t - first])]);
            }
        }
    }

    protected override void Describe(int frame, int lane)
    {
        base.Describe(frame, lane);
        for (int band = 0; band < usefulness.Length; band++)
        {
            Array.Clear(_points);
            tabulate(frame, band, _points);
            float scale = 1 / Math.Max(TensorPrimitives.Dot<float>(_points, _tables.Grids[band].Prior), 1e-30f);
            for (int j = 0; j < Points; j++)
            {
                _ratios[(band * Points + j) * Block + lane] = _points[j] * scale;
            }
        }
    }

    protected override void LogDensities(int mixture, Span<float> rows)
    {
        base.LogDensities(mixture, rows);
        Span<float> factors = stackalloc float[usefulness.Length * Block];
        for (int at = 0, g = Mixtures.First(mixture); at < rows.Length; at += Block, g++)
        {
            for (int band = 0; band < usefulness.Length; band++)
            {
                Gain(g, band, factors.Slice(band * Block, Block), usefulness[band]);
            }

            TensorPrimitives.Log(factors, factors);
            for (int band = 0; band < usefulness.Length; band++)
            {
                TensorPrimitives.Add(rows.Slice(at, Block), factors.Slice(band * Block, Block), rows.Slice(at, Block));
            }
        }
    }

    /// <summary>h gain + 1 - h for the block's frames, which lie in four vectors. It is at least 1e-9.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<float> Gain(int gaussian, int band, Span<float> row, float h = 1)
    {
        var (first, masses) = _tables.Of(gaussian, band);
        var ratios = MemoryMarshal.Cast<float, Vector256<float>>(_ratios.AsSpan((band * Points + first) * Block));
        Vector256<float> a = Vector256.Create(1 - h + 1e-9f), b = a, c = a, d = a;
        for (int j = 0; j < masses.Length; j++)
        {
            Vector256<float> mass = Vector256.Create(h * masses[j]);
            (a, b) = (a + mass * ratios[4 * j], b + mass * ratios[4 * j + 1]);
            (c, d) = (c + mass * ratios[4 * j + 2], d + mass * ratios[4 * j + 3]);
        }

        MemoryMarshal.Cast<Vector256<float>, float>([a, b, c, d]).CopyTo(row);
        return row;
    }
}
