// A model-space method in one file, run before and after vts on the demo's synthetic digits.
//     dotnet run -- out
using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Experiments;
using AsrEngine.Experiments.Recipes;

var recipe = Recipe.Parse("""
    title = "Should the Gaussians that noise hides be widened before vts, or after it?"
    corpus = "demo"
    test = ["test-A-*-5", "test-B-*-5"]

    [[system]]
    method = "none"

    [[system]]
    name = "{chain}"
    from = "none"
    decode = "{chain}"
    sweep = { chain = ["vts", "widen+vts", "vts+widen"] }
    """);
var options = new ComparisonOptions { Catalogue = MethodCatalogue.BuiltIn.With(new Widen()) };
var results = Comparison.Run(recipe, args is [var folder] ? folder : "out", options);
Console.WriteLine(results);
return results.Problems.Count == 0 ? 0 : 1;

/// <summary>The more of a Gaussian's bands lie near or under the noise, the less it is trusted: its variances grow.</summary>
internal sealed class Widen : Method
{
    private static readonly MethodOption<double> Factor =
        MethodOption.Number("factor", byDefault: 1.2, least: 1, most: 10, "On the variances of a Gaussian that is all hidden.");

    public override string Name => "widen";

    public override string Description => "Widens the Gaussians of speech that the noise hides.";

    public override IReadOnlyList<MethodOption> Options => [Factor];

    public override MethodTraits Traits(MethodSettings settings) =>
        new(MethodPlace.Model, MethodNeeds.Gaussians | MethodNeeds.PlainFeatures | MethodNeeds.WholeUtterance);

    public override void Attach(AttachContext context) =>
        context.Add(new Widener(new NoiseTools(context.FrontEnd), context.UnitOfStates, (float)context.Settings.Get(Factor)));

    private sealed class Widener(NoiseTools tools, IReadOnlyList<string?> unitOfStates, float factor) : Compensator
    {
        private const float MarginNepers = 0.5f;

        public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
            [.. utterances.Select(Compensate)];

        private Acoustics Compensate(Acoustics utterance)
        {
            // After vts, its estimate of the noise and its Gaussians arrive here. Before it, the trained Gaussians do.
            float[] noise = tools.ToLogMel((utterance.Noise ?? tools.Estimate(utterance.Features.Vectors)).Mean);
            MixtureSet gaussians = utterance.Gaussians;
            float[] variances = [.. gaussians.Variances], hidden = new float[gaussians.GaussianCount];
            for (int state = 0; state < gaussians.Count; state++)
            {
                int end = unitOfStates[state] is null ? 0 : gaussians.First(state) + gaussians.SizeOf(state);
                for (int g = gaussians.First(state); g < end; g++)
                {
                    float[] speech = tools.ToLogMel(gaussians.Mean(g));
                    hidden[g] = (float)speech.Where((level, band) => level < noise[band] + MarginNepers).Count() / noise.Length;
                    foreach (ref float variance in variances.AsSpan(g * gaussians.Dimension, gaussians.Dimension))
                    {
                        variance *= float.Lerp(1, factor, hidden[g]);
                    }
                }
            }

            return utterance
                .With(gaussians.With([.. gaussians.Means], variances))
                .With(new Estimate("hidden", EstimateKind.Numbers, hidden));
        }
    }
}
