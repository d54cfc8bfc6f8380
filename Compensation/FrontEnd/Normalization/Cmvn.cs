using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.FrontEnd.Normalization;

internal sealed class Cmvn : Method
{
    public override string Name => "cmvn";

    public override string Description => "Mean and variance normalisation: removes a channel, and undoes the shrinking that noise causes.";

    public override MethodTraits Traits(MethodSettings settings) =>
        new(MethodPlace.Vectors, MethodNeeds.MatchedModel | MethodNeeds.WholeUtterance, MethodEffects.WarpsFeatures);

    public override void Attach(AttachContext context) => context.Add(new UtteranceNormalizer(FrontEndPoint.Vectors, scales: true));
}
