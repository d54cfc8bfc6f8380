using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.FrontEnd.Normalization;

internal sealed class Cmvn() : NormalizingMethod(FrontEndPoint.Vectors, scales: true)
{
    public override string Name => "cmvn";

    public override string Description =>
        "Mean and variance normalisation: removes a channel, and undoes the shrinking that noise causes.";
}
