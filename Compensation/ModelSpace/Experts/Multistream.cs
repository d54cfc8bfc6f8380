using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.ModelSpace.Experts;

internal sealed class Multistream() : ExpertMethod(MethodNeeds.Deltas)
{
    public override string Name => "multistream";

    public override string Description =>
        "Combines an expert for every subset of the kinds of feature, or of statics, deltas and delta-deltas.";

    public override IReadOnlyList<MethodOption> Options => [Weights, Experts];

    protected override FeatureSubset[] Streams(FrontEndOptions frontEnd, int dimension, MethodSettings settings)
    {
        string[] orders = ["statics", "deltas", "delta-deltas", "third deltas"];
        int width = frontEnd.Statics * (frontEnd.DeltaOrder + 1);
        IEnumerable<int> all = Enumerable.Range(0, dimension);
        return dimension > width && dimension % width == 0
            ? [.. all.Chunk(width).Select((columns, n) => new FeatureSubset($"stream {n + 1}", columns))]
            : dimension == width && frontEnd.DeltaOrder > 0
            ? [.. all.Chunk(frontEnd.Statics).Zip(orders, (columns, name) => new FeatureSubset(name, columns))]
            : throw new AsrException($"{Name} needs features made of statics and their deltas. Train with deltas.");
    }
}
