using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.ModelSpace.MissingData;

internal sealed class MissingDataMethod : Method
{
    private const string Estimated = "estimated";

    private static readonly MethodOption<MissingDataForm> Form =
        MethodOption.Choice("form", MissingDataForm.Soft, "How a cell that noise may have spoiled is scored.");

    private static readonly MethodOption<double> Threshold =
        MethodOption.Number("threshold", 3, -20, 40, "The local SNR in decibels above which a cell is trusted.");

    private static readonly MethodOption<double> Slope =
        MethodOption.Number("slope", 0.3, 0.01, 10, "How steeply a soft mask rises, per decibel.");

    private static readonly MethodOption<NoiseSource> NoiseFrom =
        MethodOption.Choice(
            "noise", NoiseSource.Tracked, "Whether the noise is followed through time, or measured once an utterance.");

    private static readonly MethodOption<string> Masks =
        MethodOption.Text("masks", "", "Reads the masks from this folder, as ID.csv, ID.txt or ID.npy, or from this one file.");

    private static readonly MethodOption<string> Ideal =
        MethodOption.Text("ideal", "", "For diagnosis only: takes the masks from these clean recordings of the same speech.");

    private static readonly MethodOption<string> Usefulness =
        MethodOption.Text("usefulness", "1", "Weights from 0 to 1 over the bands, lowest first, as in 0/1/1/0.5, or estimated.");

    private enum NoiseSource
    {
        Tracked,
        Fixed,
    }

    public override string Name => "missing-data";

    public override string Description =>
        "Finds the cells of the spectrogram that noise has spoiled, and takes them only as bounds.";

    public override IReadOnlyList<MethodOption> Options => [Form, Threshold, Slope, NoiseFrom, Masks, Ideal, Usefulness];

    public override MethodTraits Traits(MethodSettings settings) => new(
        MethodPlace.Model,
        MethodNeeds.LocalFeatures | MethodNeeds.PlainFeatures | MethodNeeds.Gaussians
            | (IsTracked(settings) ? 0 : MethodNeeds.WholeUtterance)
            | (settings.Get(Usefulness) == Estimated ? MethodNeeds.FirstPass : 0),
        MethodEffects.ReplacesScorer | MethodEffects.ModelsNoise);

    public override FrontEndOptions ChooseFeatures(FrontEndOptions frontEnd, MethodSettings settings) =>
        frontEnd with { Kind = FeatureKind.LogMel, Spectrum = SpectrumKind.Power };

    // There is nothing to learn, but a mistake in the options should show before the training and not after it.
    public override void Fit(FitContext context) => UsefulnessOfBands(context.Settings, context.FrontEnd.MelBands);

    public override void Attach(AttachContext context)
    {
        var (frontEnd, settings) = (context.FrontEnd, context.Settings);
        if (frontEnd.Kind != FeatureKind.LogMel || context.Gaussians.Dimension % frontEnd.MelBands != 0)
        {
            throw new AsrException($"{Name} needs a model of the log mel energies themselves. Train one with '{Name}'.");
        }

        context.Add(new MissingDataCompensator(
            new(context.Gaussians, frontEnd.MelBands), settings.Get(Form), frontEnd.DeltaWindow,
            UsefulnessOfBands(settings, frontEnd.MelBands), new(settings.Get(Slope), frontEnd.Spectrum), MaskSource(context),
            areMasksGiven: settings.Get(Masks) != "" || settings.Get(Ideal) != "", context.IsLive));
    }

    private static bool IsTracked(MethodSettings settings) =>
        (settings.Get(NoiseFrom), settings.Get(Masks), settings.Get(Ideal)) is (NoiseSource.Tracked, "", "");

    private static float[]? UsefulnessOfBands(MethodSettings settings, int bands)
    {
        string text = settings.Get(Usefulness);
        if (text == Estimated)
        {
            return settings.Get(Form) == MissingDataForm.Tabulated
                ? null
                : throw new AsrException("Only tabulated soft data can estimate the bands' usefulness. Add form=tabulated.");
        }

        double?[] weights = [.. text.Split('/').Select(part => TextFile.Number(part))];
        if (weights.Length > bands || !Array.TrueForAll(weights, weight => weight is >= 0 and <= 1))
        {
            throw new AsrException(
                $"'usefulness={text}' is not valid: "
                + $"it takes up to {bands} numbers from 0 to 1, joined by '/', or '{Estimated}'.");
        }

        return settings.Get(Form) < MissingDataForm.SoftData && Array.Exists(weights, weight => weight < 1)
            ? throw new AsrException("Only soft data can weigh bands by their usefulness. Add form=soft-data.")
            : [.. Enumerable.Range(0, bands).Select(band => (float)weights[band * weights.Length / bands]!)];
    }

    private static Func<UtteranceFeatures, Mask> MaskSource(AttachContext context)
    {
        var (settings, bands) = (context.Settings, context.FrontEnd.MelBands);
        MaskEstimator estimator = new(context.FrontEnd, settings.Get(Threshold), settings.Get(Slope));
        return (settings.Get(Masks), settings.Get(Ideal)) switch
        {
            _ when context.IsLive => features => estimator.Live(MelOf(features)),
            ("", "") when IsTracked(settings) => features => estimator.Tracked(MelOf(features)),
            ("", "") => features => estimator.Fixed(MelOf(features)),
            ("", var clean) => IdealMasks(clean),
            (var path, "") when Path.Exists(path) => features => MaskFile.Read(path, features.Id, features.Vectors.Count, bands),
            (var path, "") => throw new InputException(path, "no such folder of masks. Check the path after 'masks='."),
            _ => throw new AsrException("'masks' and 'ideal' each say where the masks come from. Give only one."),
        };

        FrameMatrix MelOf(UtteranceFeatures features) => features.Mel ?? features.Vectors.Columns(0, bands);

        Func<UtteranceFeatures, Mask> IdealMasks(string path)
        {
            context.Logger.LogWarning(
                "Ideal masks look at the clean speech. The result is a diagnosis, not that of a recognizer.");
            Dictionary<string, Utterance> twins = CorpusReader.Read(path).ToDictionary(utterance => utterance.Id);
            FeatureExtractor extractor = new(context.FrontEnd);
            return features => twins.TryGetValue(features.Id, out Utterance? twin)
                && MelOf(extractor.Extract(twin)) is var clean && clean.Count == features.Vectors.Count
                    ? estimator.Ideal(MelOf(features), clean)
                    : throw new InputException(
                        path, $"has no recording with the id and the length of '{features.Id}'. Add its clean twin.");
        }
    }
}
