namespace AsrEngine.Compensation.Noise;

/// <summary>
/// The auxiliary function Q of one utterance at one noise model, with its gradients and Gauss-Newton curvatures.
/// </summary>
/// <param name="Objective">Q, without its constant.</param>
/// <param name="Means">For the noise mean followed by the channel, with J = [F G].</param>
/// <param name="Variances">For the noise variances of each stream, with J = F.*F.</param>
internal sealed record NoiseDerivatives(
    double Objective, (double[] Matrix, double[] Vector) Means, (double[] Matrix, double[] Vector)[] Variances);
