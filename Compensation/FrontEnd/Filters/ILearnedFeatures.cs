namespace AsrEngine.Compensation.FrontEnd.Filters;

/// <summary>A part of the front end whose parameters can follow a gradient. Immutable.</summary>
/// <typeparam name="TSelf">The type that implements it.</typeparam>
internal interface ILearnedFeatures<out TSelf>
{
    double[] Parameters { get; }

    TSelf With(double[] parameters);

    double[] Features(LabelledFrame frame);

    /// <summary>Adds d loss / d parameters to <paramref name="gradient"/>, given d loss / d features of one frame.</summary>
    void AddGradient(LabelledFrame frame, double[] featureGradient, double[] gradient);
}
