using AsrEngine.Compensation.FeatureSpace.Ssm;
using AsrEngine.Data.Features;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Compensation.Tests.FeatureSpace.Ssm;

/// <summary>A joint GMM as dense matrices, with no window, scored by the textbook formula.</summary>
internal sealed class PlainJointGmm(JointGmm gmm)
{
    /// <summary>ln p(x, y).</summary>
    public double LogDensity(double[] x, float[] y)
    {
        JointLayout layout = gmm.Layout;
        int size = layout.BlockSize;
        Vector<double> joint = Vector<double>.Build.Dense(layout.Width, n =>
            layout.FeatureOf(n / size, n % size) is var i && n % size < layout.Inputs ? y[i] : x[i] - y[i]);
        return Math.Log(gmm.Components.Sum(component =>
        {
            Matrix<double> covariance = Matrix<double>.Build.Dense(layout.Width, layout.Width, (i, j) => i / size != j / size
                ? 0
                : component.Covariance[layout.Scatter.IndexOf(i / size, Math.Max(i, j) % size, Math.Min(i, j) % size)]);
            Vector<double> gap = joint - Vector<double>.Build.Dense(layout.Width, n => component.Mean[n]);
            return component.Weight * Math.Exp(-(gap * covariance.Solve(gap)) / 2)
                / Math.Sqrt((Math.Tau * covariance).Determinant());
        }));
    }

    public double LogDensity(FrameMatrix x, FrameMatrix y, int t) => LogDensity([.. x[t].ToArray()], y[t].ToArray());
}
