using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.FrontEnd.Normalization;

internal sealed class Cms : Method
{
    public override string Name => "cms";

    public override string Description => "Cepstral mean subtraction: removes a fixed channel.";

    public override MethodTraits Traits(MethodSettings settings) =>
        new(MethodPlace.Statics, MethodNeeds.MatchedModel | MethodNeeds.WholeUtterance);

    public override void Attach(AttachContext context) => context.Add(new UtteranceNormalizer(FrontEndPoint.Statics, scales: false));
}
