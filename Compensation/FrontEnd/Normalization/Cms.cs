using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.FrontEnd.Normalization;

internal sealed class Cms() : NormalizingMethod(FrontEndPoint.Statics, scales: false)
{
    public override string Name => "cms";

    public override string Description => "Cepstral mean subtraction: removes a fixed channel.";
}
