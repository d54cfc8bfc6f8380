using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Networks;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Training.Networks;

/// <summary>A network that has learned nothing yet but the spread of its input.</summary>
internal static class FreshNetwork
{
    private const int SampleRows = 4096;

    // In squared nepers. A log energy varies so much by chance, and whitening should not magnify what is smaller.
    private const double ChanceVariance = 0.1;

    // In rows. The later layers look back rather than ahead, to keep live results prompt.
    private static readonly int[][] Delays = [[-1, 0, 1], [-1, 0, 1], [-2, 0, 2], [-3, 0, 3], [-4, 0, 2], [-8, -4, 0]];

    public static TimeDelayNetwork Create(NetworkInput input, int width, int classes, Func<SeededRandom, Example> draw)
    {
        SeededRandom random = new(0, "network");
        Minibatch sample = new(input, SampleRows);
        sample.Fill(() => draw(random));
        return new(input, Whitening(sample.Rows),
        [
            Random([0], input.Width - 1, width, gain: 1, random),
            .. Delays.Select(delays => Random(delays, width, width, gain: 0.5, random)),
            Random([0], width, classes, gain: 0.1, random),
        ]);
    }

    private static Layer Random(int[] delays, int inputs, int outputs, double gain, SeededRandom random)
    {
        int rows = delays.Length * inputs;
        return new(delays, new(outputs, [.. random.WhiteNoise(rows * outputs, gain / Math.Sqrt(rows)), .. new float[outputs]]));
    }

    // Neighbouring bands and frames are so alike that gradient descent would be slow to find their differences.
    // With the covariance L L', y = inverse(L) (x - mean) has none of that. A row ends in 1, so the sums hold the mean.
    private static Layer Whitening(FrameMatrix rows)
    {
        int size = rows.Width - 1;
        FrameMatrix sums = new(rows.Width, rows.Width), weights = new(rows.Width, rows.Width);
        MatrixProduct.MultiplyTransposed(rows.Values, new Panels().Load(rows.Values, rows.Width), sums.Values);
        Vector<double> mean = Vector<double>.Build.Dense(size, i => (double)sums[size][i] / rows.Count);
        Matrix<double> map = Matrix<double>.Build
            .Dense(size, size, (i, j) => (double)sums[i][j] / rows.Count - mean[i] * mean[j] + (i == j ? ChanceVariance : 0))
            .Cholesky().Factor.Inverse();
        Vector<double> bias = -(map * mean);
        for (int output = 0; output < size; output++)
        {
            for (int i = 0; i <= size; i++)
            {
                weights[i][output] = (float)(i < size ? map[output, i] : bias[output]);
            }
        }

        weights[size][size] = 1;
        return new([0], weights);
    }
}
