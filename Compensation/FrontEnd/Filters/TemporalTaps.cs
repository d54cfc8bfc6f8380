using System.Numerics.Tensors;
using AsrEngine.Compensation.FrontEnd.Discriminants;

namespace AsrEngine.Compensation.FrontEnd.Filters;

/// <summary>The weights of one static feature's temporal filter, the earliest frame's first.</summary>
internal sealed record TemporalTaps(int Feature, double[] Parameters) : ILearnedFeatures<TemporalTaps>
{
    /// <summary>The filter whose output varies most.</summary>
    public static TemporalTaps Principal(List<LabelledFrame> frames, int feature, int reach) =>
        new(feature, ClassScatter.PrincipalAxis(Scatter(frames, feature, reach).Total));

    /// <summary>The filter whose output best tells the classes apart.</summary>
    public static TemporalTaps Discriminant(List<LabelledFrame> frames, int feature, int reach) =>
        new TemporalTaps(feature, [.. Scatter(frames, feature, reach).Discriminants(1).Row(0)]).Normalized();

    /// <summary>The same filter with length 1 and a positive sum. Neither changes a recognizer's decisions.</summary>
    public TemporalTaps Normalized()
    {
        double length = Math.CopySign(TensorPrimitives.Norm<double>(Parameters), Parameters.Sum());
        return With([.. Parameters.Select(weight => weight / length)]);
    }

    public TemporalTaps With(double[] parameters) => new(Feature, parameters);

    public double[] Features(LabelledFrame frame) =>
        [TensorPrimitives.Dot<double>(Parameters, Window(frame, Feature, Parameters.Length / 2))];

    public void AddGradient(LabelledFrame frame, double[] featureGradient, double[] gradient) =>
        TensorPrimitives.MultiplyAdd(Window(frame, Feature, Parameters.Length / 2), featureGradient[0], gradient, gradient);

    private static ClassScatter Scatter(List<LabelledFrame> frames, int feature, int reach)
    {
        ClassScatter scatter = new(2 * reach + 1, new());
        frames.ForEach(frame => scatter.Add(Math.Max(frame.Label, 0), Window(frame, feature, reach)));
        return scatter;
    }

    private static double[] Window(LabelledFrame frame, int feature, int reach)
    {
        ReadOnlySpan<float> values = frame.Utterance.Values;
        double[] window = new double[2 * reach + 1];
        for (int k = 0; k < window.Length; k++)
        {
            window[k] =
                values[Math.Clamp(frame.Frame + k - reach, 0, frame.Utterance.Count - 1) * frame.Utterance.Width + feature];
        }

        return window;
    }
}
