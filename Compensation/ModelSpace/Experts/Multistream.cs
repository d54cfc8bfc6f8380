using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.ModelSpace.Experts;

internal sealed class Multistream() : ExpertMethod(MethodNeeds.Deltas)
{
    public override string Name => "multistream";

    public override string Description => "Combines an expert for every subset of statics, deltas and delta-deltas.";

    public override IReadOnlyList<MethodOption> Options => [Weights];

    protected override FeatureSubset[] Streams(FrontEndOptions frontEnd, int dimension, MethodSettings settings)
    {
        string[] names = ["statics", "deltas", "delta-deltas", "third deltas"];
        return frontEnd.DeltaOrder > 0 && dimension == frontEnd.Statics * (frontEnd.DeltaOrder + 1)
            ? [.. Enumerable.Range(0, dimension).Chunk(frontEnd.Statics)
                .Zip(names, (columns, name) => new FeatureSubset(name, columns))]
            : throw new AsrException($"{Name} needs features made of statics and their deltas. Train with deltas.");
    }
}
