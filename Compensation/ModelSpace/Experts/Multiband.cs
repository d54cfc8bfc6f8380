using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.ModelSpace.Experts;

internal sealed class Multiband() : ExpertMethod(MethodNeeds.LocalFeatures)
{
    private const int Cepstra = 16;

    private static readonly MethodOption<int> Bands =
        MethodOption.Whole("bands", 4, 2, 6, "The number of sub-bands. Each one doubles the experts.").Fitted();

    public override string Name => "multiband";

    public override string Description =>
        "Combines an expert for every subset of the sub-bands, so that a noisy band can be left out.";

    public override IReadOnlyList<MethodOption> Options => [Bands, Weights, Experts];

    public override FrontEndOptions ChooseFeatures(FrontEndOptions frontEnd, MethodSettings settings)
    {
        int bands = settings.Get(Bands), each = Math.Min((int)Math.Round((double)Cepstra / bands), frontEnd.MelBands / bands);
        return frontEnd.Kind == FeatureKind.LogMel
            ? frontEnd
            : frontEnd with { Kind = FeatureKind.SubBandCepstra, SubBands = bands, Cepstra = each * bands };
    }

    // The front end's own bands are joined into as many as were asked for, each with its deltas.
    protected override FeatureSubset[] Streams(FrontEndOptions frontEnd, int dimension, MethodSettings settings)
    {
        SubBand[] parts = new CepstralTransform(frontEnd).SubBands;
        int bands = Math.Min(settings.Get(Bands), parts.Length);
        int Edge(int band) => band * parts.Length / bands;
        return [.. Enumerable.Range(0, bands).Select(b => Join(parts[Edge(b)], parts[Edge(b + 1) - 1]))];

        FeatureSubset Join(SubBand first, SubBand last)
        {
            double low = MelScale.CentreHertz(frontEnd, first.FirstBand);
            double high = MelScale.CentreHertz(frontEnd, last.FirstBand + last.Bands - 1);
            int end = last.FirstStatic + last.Statics;
            return new(
                FormattableString.Invariant($"{low:F0}-{high:F0} Hz"),
                [.. Enumerable.Range(0, dimension)
                    .Where(i => i % frontEnd.Statics >= first.FirstStatic && i % frontEnd.Statics < end)]);
        }
    }
}
