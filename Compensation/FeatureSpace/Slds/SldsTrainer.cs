using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Training.Mixtures;
using MathNet.Numerics.LinearAlgebra;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.FeatureSpace.Slds;

/// <summary>
/// Starts the state as a shift register of the last frames' statics, then alternates two steps: the outputs by least squares,
/// and the transitions by a Gauss-Newton step that is kept only if the cost falls.
/// </summary>
/// <param name="data">The pairs.</param>
/// <param name="statics">How many features of a frame enter the register.</param>
/// <param name="history">How many frames it holds.</param>
internal sealed class SldsTrainer(StereoData data, int statics, int history)
{
    /// <summary>
    /// The most that any A_k may stretch the state. Stable eigenvalues would not do, since stable systems can diverge when
    /// switched, but a blend of contractions is a contraction.
    /// </summary>
    public const double LargestGain = 0.99;

    private const int FramesPerInput = 10, Halvings = 3;

    /// <summary>The ridge: the slopes shrink as if this many more frames had shown none.</summary>
    private const double RidgeFrames = 30;

    /// <summary>The share of the mean curvature that is added in every direction, to keep steps short where it is flat.</summary>
    private const double Damping = 0.1;

    private readonly int _states = statics * history;
    private readonly float[] _variances = Moments.Floors(data.NoisyMoments, 1);

    private int Inputs => _states + data.Width + 1;

    public FittedSystem Train(int systems, int passes)
    {
        MixtureSet gmm = GmmTrainer.Train(data.Pairs, StereoData.Noisy, data.Afford(systems, "systems", FramesPerInput * Inputs));
        FittedSystem best = FitOutputs(new(gmm, _states, [.. Enumerable.Repeat(ShiftRegister(), gmm.GaussianCount)], []));
        double length = 1;
        for (int pass = 1; pass <= passes && _states > 0; pass++)
        {
            if (Improve(best, ref length) is not { } better)
            {
                break;
            }

            data.Pairs.Logger.LogDebug("slds pass {Pass}: the cost of a frame fell by {Gain:F3}", pass, best.Cost - better.Cost);
            best = better;
        }

        return best;
    }

    /// <summary>Cuts the singular values of a transition's A down to <see cref="LargestGain"/>.</summary>
    private static FrameMatrix Stabilized(Matrix<double> transition)
    {
        int states = transition.RowCount;
        var svd = transition.SubMatrix(0, states, 0, states).Svd();
        transition.SetSubMatrix(0, 0, svd.U * svd.W.Map(gain => Math.Min(gain, LargestGain)) * svd.VT);
        return new(transition.ColumnCount, Array.ConvertAll(transition.ToRowMajorArray(), value => (float)value));
    }

    private static SwitchingSystem Moved(SwitchingSystem system, Matrix<double>[] steps, double length) => system with
    {
        Transitions = [.. system.Transitions.Zip(steps, (now, step) =>
            Stabilized(step.MapIndexed((i, j, change) => now[i][j] + length * change, Zeros.Include)))],
    };

    // The statics enter with mean 0 and variance 1, so that all of the state is on one scale.
    private FrameMatrix ShiftRegister()
    {
        FrameMatrix transition = new(Inputs, _states);
        for (int i = 0; i < _states; i++)
        {
            if (i >= statics)
            {
                transition[i][i - statics] = (float)LargestGain;
                continue;
            }

            transition[i][_states + i] = 1 / MathF.Sqrt(_variances[i]);
            transition[i][^1] = -(float)Moments.Mean(data.NoisyMoments, i) * transition[i][_states + i];
        }

        return transition;
    }

    private FittedSystem FitOutputs(SwitchingSystem system)
    {
        const double FreeIntercept = 1e-6;
        double[] ridge = [.. Enumerable.Repeat(RidgeFrames, _states), .. _variances.Select(v => RidgeFrames * v), FreeIntercept];
        return data.Pairs.Estimate(new OutputRegression(system, ridge), "Fitting the outputs");
    }

    private FittedSystem? Improve(FittedSystem fitted, ref double length)
    {
        Descent descent = data.Pairs.Estimate(new TransitionGradient(fitted), "Fitting the transitions");
        Matrix<double> inverseCurvature = Curvature(descent).Inverse();
        Matrix<double>[] steps =
            [.. descent.Slopes.Select((slopes, k) => inverseCurvature * DividedByGram(slopes, fitted.Grams[k]))];
        for (int attempt = 0; attempt <= Halvings; attempt++, length /= 2)
        {
            FittedSystem trial = FitOutputs(Moved(fitted.System, steps, length));
            if (trial.Cost < fitted.Cost)
            {
                return trial;
            }
        }

        return null;
    }

    private Matrix<double> Curvature(Descent descent)
    {
        const double LeastCurvature = 1e-9;
        Scatter scatter = new(1, _states);
        Matrix<double> curvature = Matrix<double>.Build.Dense(
            _states, _states, (i, j) => scatter.Covariance(descent.Curvature, 0, Math.Max(i, j), Math.Min(i, j)));
        return curvature + Matrix<double>.Build.DenseDiagonal(_states, Damping * curvature.Trace() / _states + LeastCurvature);
    }

    private Matrix<double> DividedByGram(double[] slopes, SymmetricMatrix gram)
    {
        for (int i = 0; i < _states; i++)
        {
            gram.Solve(slopes.AsSpan(i * Inputs, Inputs));
        }

        return Matrix<double>.Build.DenseOfRowMajor(_states, Inputs, slopes);
    }
}
