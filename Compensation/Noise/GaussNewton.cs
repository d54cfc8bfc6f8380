using AsrEngine.Data.Numerics;

namespace AsrEngine.Compensation.Noise;

/// <summary>The damped solves behind the re-estimation of noise and of clean Gaussians.</summary>
internal static class GaussNewton
{
    // What the noise masks cannot be identified, so every diagonal grows by this share, and by a constant that the caller gives.
    private const double Ridge = 1e-3;

    /// <summary>The Cholesky factor of the damped matrix, or null if even that is singular.</summary>
    public static double[]? Factor(ReadOnlySpan<double> matrix, ReadOnlySpan<double> damping)
    {
        double[] factor = matrix.ToArray();
        for (int i = 0, size = damping.Length; i < size; i++)
        {
            factor[i * size + i] = factor[i * size + i] * (1 + Ridge) + damping[i];
        }

        return Cholesky.Factor(factor, damping.Length) ? factor : null;
    }

    /// <summary>The step that the equations ask for, or no step if they are singular.</summary>
    public static double[] Step(ReadOnlySpan<double> matrix, ReadOnlySpan<double> vector, ReadOnlySpan<double> damping)
    {
        double[] step = new double[vector.Length];
        if (Factor(matrix, damping) is { } factor)
        {
            vector.CopyTo(step);
            Cholesky.Solve(factor, step);
        }

        return step;
    }

    /// <summary>The step in the logs of variances, each within 1, from equations in the variances themselves.</summary>
    /// <remarks>A frame gives a log variance a curvature of one half, which sets the damping.</remarks>
    public static double[] LogVarianceStep(
        (double[] Matrix, double[] Vector) equations, ReadOnlySpan<float> variances, double tau = 1)
    {
        int size = equations.Vector.Length;
        double[] matrix = new double[size * size], vector = new double[size], damping = new double[size];
        for (int i = 0; i < size; i++)
        {
            (vector[i], damping[i]) = (equations.Vector[i] * variances[i], tau / 2);
            for (int j = 0; j < size; j++)
            {
                matrix[i * size + j] = equations.Matrix[i * size + j] * variances[i] * variances[j];
            }
        }

        return Array.ConvertAll(Step(matrix, vector, damping), step => Math.Clamp(step, -1, 1));
    }
}
