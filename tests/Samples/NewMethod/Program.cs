// A compensation method in one file, compared with the built-in ones on the demo's synthetic digits.
//     dotnet run -- out
using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data.Features;
using AsrEngine.Experiments;
using AsrEngine.Experiments.Recipes;

var recipe = Recipe.Parse("""
    title = "Does smoothing help after normalisation?"
    corpus = "demo"
    test = ["test-clean", "test-A-*-10", "test-B-*-10"]

    [[system]]
    method = "cmvn"

    [[system]]
    method = "cmvn+smooth:reach=2"
    """);
var options = new ComparisonOptions { Catalogue = MethodCatalogue.BuiltIn.With(new Smooth()) };
var results = Comparison.Run(recipe, args is [var folder] ? folder : "out", options);
Console.WriteLine(results);
return results.Problems.Count == 0 ? 0 : 1;

/// <summary>
/// Noise makes features jitter from frame to frame faster than speech does, so average each with its neighbours.
/// </summary>
internal sealed class Smooth : Method
{
    private static readonly MethodOption<int> Reach =
        MethodOption.Whole("reach", byDefault: 1, least: 1, most: 10, "The frames on each side.").Fitted();

    public override string Name => "smooth";

    public override string Description => "Averages each vector with its neighbours in time.";

    public override IReadOnlyList<MethodOption> Options => [Reach];

    public override MethodTraits Traits(MethodSettings settings) =>
        new(MethodPlace.Vectors, MethodNeeds.MatchedModel, MethodEffects.WarpsFeatures);

    public override void Attach(AttachContext context) => context.Add(new MovingAverage(context.Settings.Get(Reach)));

    private sealed class MovingAverage(int reach) : FrontEndStage
    {
        public override FrontEndPoint Point => FrontEndPoint.Vectors;

        public override int LookAhead => reach;

        public override int LookBack => reach;

        public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel) => (first, count, output) =>
        {
            output.Clear();
            for (int f = 0; f < count; f++)
            {
                for (int offset = -reach; offset <= reach; offset++)
                {
                    Span<float> neighbour = input.Clamped(first + f + offset);
                    for (int i = 0; i < neighbour.Length; i++)
                    {
                        output[f * input.Width + i] += neighbour[i] / (2 * reach + 1);
                    }
                }
            }
        };
    }
}
