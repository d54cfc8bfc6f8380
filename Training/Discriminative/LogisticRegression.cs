using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Training.Discriminative;

/// <summary>The MAP weights of p(true | x) = 1 / (1 + exp(-w.x)) under a Gaussian prior, by Newton's method.</summary>
internal static class LogisticRegression
{
    private const int Steps = 50;

    /// <param name="examples">Inputs, of which the first is always 1, and their labels.</param>
    /// <param name="prior">The centre of the prior.</param>
    /// <param name="deviation">
    /// How far the log odds may stray from the prior's: at the mean of the inputs, and for one deviation of each input from
    /// there.
    /// </param>
    public static double[] Fit(
        IReadOnlyList<(double[] Inputs, bool Label)> examples, IReadOnlyList<double> prior, double deviation)
    {
        Matrix<double> inputs = Matrix<double>.Build.DenseOfRowArrays(examples.Select(example => example.Inputs));
        Vector<double> labels = Vector<double>.Build.DenseOfEnumerable(examples.Select(example => example.Label ? 1.0 : 0));
        Vector<double> centre = Vector<double>.Build.DenseOfEnumerable(prior), weights = centre;
        Vector<double> mean = inputs.ColumnSums() / examples.Count;
        Vector<double> variances = inputs.PointwisePower(2).ColumnSums() / examples.Count - mean.PointwisePower(2);
        Matrix<double> precision =
            (mean.OuterProduct(mean) + Matrix<double>.Build.DenseOfDiagonalVector(variances + 1e-3)) / (deviation * deviation);
        for (int step = 0; step < Steps; step++)
        {
            Vector<double> chances = (inputs * weights).Map(SpecialFunctions.Logistic);
            Vector<double> gradient = inputs.TransposeThisAndMultiply(labels - chances) - precision * (weights - centre);
            Matrix<double> hessian = precision + inputs.TransposeThisAndMultiply(inputs.MapIndexed(
                (row, _, value) => value * chances[row] * (1 - chances[row])));
            Vector<double> change = hessian.Solve(gradient);

            // Far from the optimum the curvature misleads, so no example's log odds move by more than 1 in a step.
            weights += change / Math.Max(1, (inputs * change).AbsoluteMaximum());
        }

        return [.. weights];
    }
}
