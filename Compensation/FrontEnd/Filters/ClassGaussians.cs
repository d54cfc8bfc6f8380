using static System.Numerics.Tensors.TensorPrimitives;

namespace AsrEngine.Compensation.FrontEnd.Filters;

/// <summary>
/// A diagonal Gaussian for each class, fitted to labelled features, and their smoothed count of errors: sigmoid(d) for each
/// frame, with d = ln(mean over the competitors of exp g) - g_true and g the log-likelihoods.
/// </summary>
/// <remarks>Arrays have a row per dimension and a column per class, so that one frame meets all classes at once.</remarks>
internal sealed class ClassGaussians
{
    // A share of the overall variance is added to each class's, or a class of few frames would collapse.
    private const double VarianceFloor = 0.01;

    private readonly double[][] _features, _means, _precisions, _offsets;
    private readonly double[] _counts, _constants, _overallMeans, _scores, _scratch;
    private readonly int[] _labels;

    /// <param name="features">A row per frame.</param>
    /// <param name="labels">The class of each. There are at least two, numbered from 0 with none left out.</param>
    public ClassGaussians(double[][] features, int[] labels)
    {
        int classes = labels.Max() + 1, width = features[0].Length;
        (_features, _labels, _overallMeans) = (features, labels, new double[width]);
        (_counts, _constants, _scores, _scratch) =
            (new double[classes], new double[classes], new double[classes], new double[classes]);
        (_means, _precisions, _offsets) = (Table(), Table(), Table());
        Array.ForEach(labels, label => _counts[label]++);
        for (int i = 0; i < width; i++)
        {
            FitDimension(i);
        }
    }

    public double Loss(double[][] features, int[] labels) => features.Zip(labels, Loss).Sum();

    /// <summary>
    /// The slope of the loss on the fitting frames in each of their features, the refitting of the Gaussians included.
    /// </summary>
    public double[][] Gradient()
    {
        double[][] gradient = [.. _features.Select(row => new double[row.Length])], byMean = Table(), byVariance = Table();
        for (int t = 0; t < gradient.Length; t++)
        {
            // d loss / d g_j: the sigmoid's slope, times a competitor's share or -1 for the true class.
            double loss = Loss(_features[t], _labels[t]);
            _scores[_labels[t]] = -1;
            Multiply(_scores, loss * (1 - loss), _scores);
            for (int i = 0; i < _means.Length; i++)
            {
                // With z = (mean - x) / v: dg/dx = z, dg/dmean = -z and dg/dv = (z^2 - 1/v) / 2.
                double[] z = _offsets[i];
                Multiply(z, _precisions[i], z);
                Multiply(z, _scores, _scratch);
                gradient[t][i] = Sum<double>(_scratch);
                Subtract(byMean[i], _scratch, byMean[i]);
                Multiply(z, z, z);
                Subtract(z, _precisions[i], z);
                MultiplyAdd(z, _scores, byVariance[i], byVariance[i]);
            }
        }

        for (int i = 0; i < _means.Length; i++)
        {
            double byOverallVariance = VarianceFloor * Sum<double>(byVariance[i]) / gradient.Length;
            for (int t = 0; t < gradient.Length; t++)
            {
                var (x, k) = (_features[t][i], _labels[t]);
                gradient[t][i] += (byMean[i][k] + byVariance[i][k] * (x - _means[i][k])) / _counts[k]
                    + byOverallVariance * (x - _overallMeans[i]);
            }
        }

        return gradient;
    }

    private double[][] Table() => [.. _overallMeans.Select(_ => new double[_counts.Length])];

    private void FitDimension(int i)
    {
        double[] means = _means[i], variances = new double[_counts.Length];
        double overall = 0;
        for (int t = 0; t < _labels.Length; t++)
        {
            means[_labels[t]] += _features[t][i] / _counts[_labels[t]];
            _overallMeans[i] += _features[t][i] / _labels.Length;
        }

        for (int t = 0; t < _labels.Length; t++)
        {
            double fromClass = _features[t][i] - means[_labels[t]], fromAll = _features[t][i] - _overallMeans[i];
            variances[_labels[t]] += fromClass * fromClass / _counts[_labels[t]];
            overall += fromAll * fromAll / _labels.Length;
        }

        for (int k = 0; k < variances.Length; k++)
        {
            _precisions[i][k] = 1 / (variances[k] + VarianceFloor * overall + 1e-12);
            _constants[k] += Math.Log(_precisions[i][k]) / 2;
        }
    }

    // Leaves mean - x in the offsets, and each competitor's share of the competitors' likelihood in the scores.
    private double Loss(double[] frame, int label)
    {
        _constants.CopyTo(_scores, 0);
        for (int i = 0; i < frame.Length; i++)
        {
            Subtract(_means[i], frame[i], _offsets[i]);
            Multiply(_offsets[i], _offsets[i], _scratch);
            Multiply(_scratch, _precisions[i], _scratch);
            MultiplyAdd(_scratch, -0.5, _scores, _scores);
        }

        double own = _scores[label];
        _scores[label] = double.MinValue;
        double best = Max<double>(_scores);
        Subtract(_scores, best, _scores);
        Max(_scores, -100, _scores);
        Exp(_scores, _scores);
        double total = Sum<double>(_scores);
        Divide(_scores, total, _scores);
        return 1 / (1 + Math.Exp(own - best - Math.Log(total / (_scores.Length - 1))));
    }
}
