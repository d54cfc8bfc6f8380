using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.Noise;

/// <summary>The noise models of a speaker's utterances, and the channel around which theirs lie.</summary>
internal sealed record SpeakerConditions(NoiseModel[] Utterances, float[] Channel)
{
    /// <summary>What is known once these utterances count too: a narrower prior on the channel, and the latest noise.</summary>
    public SpeakerState AddTo(SpeakerState known, ChannelPrior prior, FrameMatrix[] frames, NoiseGeometry geometry) =>
        known.With(prior.After(Channel, frames.Sum(each => each.Count), geometry))
            .With(Utterances[^1] with { Channel = Channel });
}

/// <summary>
/// Re-estimates noise means, noise variances and channels by Gauss-Newton steps on Q plus the channel's log prior.
/// The utterances are coupled only by the shared channel, so each one's unknowns are eliminated in turn (a Schur complement).
/// </summary>
/// <remarks>Not thread-safe.</remarks>
internal sealed class NoiseReestimator(NoiseGeometry geometry, ChannelPrior prior)
{
    private const int Halvings = 3;

    private readonly NoiseDifferentiator _meter = new(geometry);
    private readonly int _size = geometry.Statics;

    // A noise that is buried under the speech moves as if by a step of about one neper per band at most.
    private readonly double[] _damping = [.. ChannelPrior.Precisions(geometry, (1, 1)), .. prior.Own];

    /// <summary>Takes up to so many steps, each halved until it raises the objective.</summary>
    public SpeakerConditions Improve(SpeakerConditions conditions, IReadOnlyList<StatisticsBlock[]> seen, int steps)
    {
        for (int step = 0; step < steps; step++)
        {
            NoiseDerivatives[] slopes = [.. seen.Zip(conditions.Utterances, _meter.Slopes)];
            double before = slopes.Sum(slope => slope.Objective) + LogPrior(conditions);
            Func<double, SpeakerConditions> move = Direction(conditions, slopes);
            SpeakerConditions? better = Enumerable.Range(0, Halvings + 1)
                .Select(halvings => move(1.0 / (1 << halvings)))
                .FirstOrDefault(moved => seen.Zip(moved.Utterances, _meter.Objective).Sum() + LogPrior(moved) > before);
            if (better is null)
            {
                break;
            }

            conditions = better;
        }

        return conditions;
    }

    private static float[] Moved(float[] values, ReadOnlySpan<double> step, double length)
    {
        float[] moved = new float[values.Length];
        for (int i = 0; i < moved.Length; i++)
        {
            moved[i] = (float)(values[i] + length * step[i]);
        }

        return moved;
    }

    private double LogPrior(SpeakerConditions conditions)
    {
        double misfit = 0;
        for (int i = 0; i < _size; i++)
        {
            double shared = conditions.Channel[i];
            misfit += prior.Shared[i] * (shared - prior.Centre[i]) * (shared - prior.Centre[i]);
            foreach (NoiseModel noise in conditions.Utterances)
            {
                misfit += prior.Own[i] * (noise.Channel[i] - shared) * (noise.Channel[i] - shared);
            }
        }

        return -misfit / 2;
    }

    private Func<double, SpeakerConditions> Direction(SpeakerConditions from, NoiseDerivatives[] slopes)
    {
        double[] sharedMatrix = new double[_size * _size];
        double[] sharedVector = [.. prior.Shared.Select((precision, i) => precision * (prior.Centre[i] - from.Channel[i]))];
        Func<double[], double[]>[] solvers =
            [.. slopes.Zip(from.Utterances, (slope, noise) => Eliminate(slope, noise, from.Channel, sharedMatrix, sharedVector))];
        double[] sharedStep = GaussNewton.Step(sharedMatrix, sharedVector, prior.Shared);
        double[][] meanSteps = Array.ConvertAll(solvers, solve => solve(sharedStep));
        double[][] varianceSteps = [.. slopes.Zip(from.Utterances, (slope, noise) => slope.Variances
            .SelectMany((equations, stream) => GaussNewton.LogVarianceStep(equations, noise.Variance.AsSpan(stream * _size)))
            .ToArray())];

        return length => new(
            [
                .. from.Utterances.Select((noise, u) => new NoiseModel(
                    Moved(noise.Mean, meanSteps[u], length),
                    [.. noise.Variance.Zip(varianceSteps[u], (v, step) =>
                        Math.Max((float)(v * Math.Exp(length * step)), NoiseModel.LeastVariance))],
                    Moved(noise.Channel, meanSteps[u].AsSpan(_size), length))),
            ],
            Moved(from.Channel, sharedStep, length));
    }

    // With P the prior's precision, an utterance's step z solves H z = g + (0; P m) for a shared step m. This adds what is left
    // to the shared equations, and returns the function from m to z.
    private Func<double[], double[]> Eliminate(
        NoiseDerivatives slopes, NoiseModel noise, float[] shared, double[] matrix, double[] vector)
    {
        int size = _size;
        if (GaussNewton.Factor(slopes.Means.Matrix, _damping) is not { } factor)
        {
            return _ => new double[2 * size];
        }

        double[] Solve(double[] sharedStep)
        {
            double[] step = [.. slopes.Means.Vector];
            for (int i = 0; i < size; i++)
            {
                step[size + i] += prior.Own[i] * (shared[i] + sharedStep[i] - noise.Channel[i]);
            }

            Cholesky.Solve(factor, step);
            return step;
        }

        // The channel's block of the inverse of H needs only the lower right corner of its factor.
        double[] alone = Solve(new double[size]), corner = new double[size * size], column = new double[size];
        for (int i = 0; i < size; i++)
        {
            factor.AsSpan((size + i) * 2 * size + size, size).CopyTo(corner.AsSpan(i * size));
        }

        for (int i = 0; i < size; i++)
        {
            Array.Clear(column);
            column[i] = prior.Own[i];
            Cholesky.Solve(corner, column);
            for (int j = 0; j < size; j++)
            {
                matrix[i * size + j] += prior.Own[j] * ((i == j ? 1 : 0) - column[j]);
            }

            vector[i] += prior.Own[i] * (noise.Channel[i] + alone[size + i] - shared[i]);
        }

        return Solve;
    }
}
