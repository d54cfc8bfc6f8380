using System.Numerics.Tensors;

namespace AsrEngine.Compensation.FrontEnd.Filters;

/// <summary>
/// Moves a part of the front end down the slope of the smoothed error count, for as long as held-out frames gain.
/// </summary>
internal sealed class MinimumClassificationError
{
    private const int HeldOutEvery = 4, LeastFramesPerClass = 3, MostRefusals = 3;

    private readonly LabelledFrame[] _training, _heldOut;
    private readonly int[] _trainingLabels, _heldOutLabels;

    public MinimumClassificationError(IEnumerable<LabelledFrame> frames)
    {
        // Whole utterances are held out, since neighbouring frames are nearly copies.
        var parts = frames.GroupBy(frame => frame.Utterance).Index()
            .ToLookup(entry => entry.Index % HeldOutEvery == 1, entry => entry.Item);
        LabelledFrame[] training = [.. parts[false].SelectMany(part => part)];
        Dictionary<int, int> classes = training.CountBy(frame => frame.Label).Where(count => count.Value >= LeastFramesPerClass)
            .Index().ToDictionary(entry => entry.Item.Key, entry => entry.Index);
        _training = [.. training.Where(frame => classes.Count > 1 && classes.ContainsKey(frame.Label))];
        _heldOut =
            [.. parts[true].SelectMany(part => part).Where(frame => classes.Count > 1 && classes.ContainsKey(frame.Label))];
        _trainingLabels = Array.ConvertAll(_training, frame => classes[frame.Label]);
        _heldOutLabels = Array.ConvertAll(_heldOut, frame => classes[frame.Label]);
    }

    /// <summary>Tries up to so many steps, the first of the given length. One that fails is halved.</summary>
    public T Descend<T>(T start, int steps, double stepLength, CancellationToken cancellation = default)
        where T : ILearnedFeatures<T>
    {
        if (_heldOut.Length == 0 || steps == 0)
        {
            return start;
        }

        var (best, gaussians, loss) = Evaluate(start);
        double[]? gradient = null;
        for (int step = 0, refusals = 0; step < steps && refusals < MostRefusals; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            gradient ??= Gradient(best, gaussians);
            double scale = stepLength / Math.Max(TensorPrimitives.Norm<double>(gradient), 1e-30);
            var tried = Evaluate(best.With([.. best.Parameters.Zip(gradient, (value, slope) => value - scale * slope)]));
            if (tried.HeldOutLoss < loss)
            {
                ((best, gaussians, loss), gradient) = (tried, null);
            }
            else
            {
                (stepLength, refusals) = (stepLength / 2, refusals + 1);
            }
        }

        return best;
    }

    /// <summary>The loss on the frames that are not held out, and its slope in the parameters.</summary>
    public (double Loss, double[] Gradient) TrainingLoss<T>(T features)
        where T : ILearnedFeatures<T>
    {
        ClassGaussians gaussians = Evaluate(features).Gaussians;
        return (gaussians.Loss(Array.ConvertAll(_training, features.Features), _trainingLabels), Gradient(features, gaussians));
    }

    private (T Features, ClassGaussians Gaussians, double HeldOutLoss) Evaluate<T>(T features)
        where T : ILearnedFeatures<T>
    {
        ClassGaussians gaussians = new(Array.ConvertAll(_training, features.Features), _trainingLabels);
        return (features, gaussians, gaussians.Loss(Array.ConvertAll(_heldOut, features.Features), _heldOutLabels));
    }

    private double[] Gradient<T>(T features, ClassGaussians gaussians)
        where T : ILearnedFeatures<T>
    {
        double[] gradient = new double[features.Parameters.Length];
        foreach (var (frame, slopes) in _training.Zip(gaussians.Gradient()))
        {
            features.AddGradient(frame, slopes, gradient);
        }

        return gradient;
    }
}
