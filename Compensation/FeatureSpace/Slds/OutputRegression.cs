using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Slds;

/// <summary>A system whose outputs are the best for its transitions.</summary>
/// <param name="System">The system.</param>
/// <param name="Grams">For each k, the factored sum of p(k | y) u u', with its ridge.</param>
/// <param name="Errors">
/// For each feature, the mean over frames of sum_k p(k | y) (x - y - Outputs_k u)^2, with the ridge's penalty.
/// </param>
internal sealed record FittedSystem(SwitchingSystem System, SymmetricMatrix[] Grams, double[] Errors)
{
    /// <summary>What training lowers: but for constants, minus the log-likelihood of a frame under Gaussian errors.</summary>
    public double Cost => Errors.Sum(Math.Log) / 2;
}

/// <summary>Fits each system's output matrix by ridge regression of x - y on u, weighted by the posteriors.</summary>
/// <param name="system">Gives the states.</param>
/// <param name="ridge">What to add to the sum of squares of each member of u.</param>
internal sealed class OutputRegression(SwitchingSystem system, double[] ridge) : IEstimator<FittedSystem>
{
    private const double LeastError = 1e-10;

    private readonly Scatter _scatter = new(1, system.Inputs + system.Features);

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        FrameMatrix noisy = StereoData.Noisy(utterance), corrections = StereoData.Corrections(utterance);
        GmmPosteriors posteriors = system.Posteriors(noisy);
        float[] state = new float[system.States], joint = new float[_scatter.Width];
        double[] row = new double[_scatter.Length];
        for (int t = 0; t < noisy.Count; t++)
        {
            system.Advance(state, noisy[t], posteriors[t], joint.AsSpan(0, system.Inputs));
            corrections[t].CopyTo(joint.AsSpan(system.Inputs));
            _scatter.OfFrame(joint, row);
            foreach (var (k, weight) in posteriors[t])
            {
                Moments.Add(statistics.Block(k, row.Length), row, weight);
            }
        }
    }

    public FittedSystem Update(Statistics statistics)
    {
        double[][] rows = [.. system.Transitions.Select((_, k) => statistics.Block(k, _scatter.Length))];
        SymmetricMatrix[] grams = Array.ConvertAll(rows, Gram);
        double[] squares = new double[system.Features];
        FrameMatrix[] outputs = [.. rows.Select((row, k) => Regress(row, grams[k], squares))];
        double frames = rows.Sum(row => row[0]);
        return new(
            system with { Outputs = outputs }, grams, Array.ConvertAll(squares, sum => Math.Max(sum / frames, LeastError)));
    }

    private SymmetricMatrix Gram(double[] row)
    {
        SymmetricMatrix gram = new(system.Inputs);
        for (int i = 0; i < gram.Size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                gram[i, j] = _scatter.Product(row, 0, i, j) + (i == j ? ridge[i] : 0);
            }
        }

        // The ridge makes it positive definite.
        gram.Factor();
        return gram;
    }

    private FrameMatrix Regress(double[] row, SymmetricMatrix gram, double[] squares)
    {
        FrameMatrix output = new(system.Inputs, system.Features);
        for (int feature = 0; feature < system.Features; feature++)
        {
            int target = system.Inputs + feature;
            double[] cross = [.. Enumerable.Range(0, system.Inputs).Select(j => _scatter.Product(row, 0, target, j))];
            double[] weights = [.. cross];
            gram.Solve(weights);
            squares[feature] += _scatter.Product(row, 0, target, target);
            for (int j = 0; j < weights.Length; j++)
            {
                output[feature][j] = (float)weights[j];
                squares[feature] -= weights[j] * cross[j];
            }
        }

        return output;
    }
}
