using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Training.Mixtures;

namespace AsrEngine.Compensation.FeatureSpace.Imm;

/// <summary>The interacting multiple model method (Kim 1998).</summary>
internal sealed class ImmMethod : Method
{
    private static readonly MethodOption<int> Components =
        MethodOption.Whole("components", 128, 1, 2048, "Gaussians in the model of clean log mel energies.").Fitted();

    private static readonly MethodOption<double> Drift =
        MethodOption.Number(
            "drift", 0.001, 0, 1, "How fast the noise may change: the variance that its log power gains a frame.");

    public override string Name => "imm";

    public override string Description => "Interacting multiple models: tracks changing noise and removes it, frame by frame.";

    public override IReadOnlyList<MethodOption> Options => [Components, Drift, VtsSettings.PhaseOption];

    /// <summary>IMM with its default options, over a GMM made from the HMMs.</summary>
    public static ImmStage DefaultStage(AcousticModel hmms, FrontEndOptions frontEnd) =>
        Stage(MelGmm(hmms, frontEnd, MethodSettings.Defaults.Get(Components)), frontEnd, MethodSettings.Defaults);

    /// <summary>From the variances v of the statics to those of the bands: diag(C+ diag(v) C+').</summary>
    public static LinearMap VariancesToBands(FrontEndOptions frontEnd)
    {
        double[,] squares = new CepstralTransform(frontEnd).Inverse;
        for (int band = 0; band < frontEnd.MelBands; band++)
        {
            for (int i = 0; i < frontEnd.Statics; i++)
            {
                squares[band, i] *= squares[band, i];
            }
        }

        return new(squares);
    }

    public override MethodTraits Traits(MethodSettings settings) =>
        new(MethodPlace.Mel, MethodNeeds.Fitting | MethodNeeds.PlainFeatures, MethodEffects.WarpsFeatures);

    public override void Fit(FitContext context)
    {
        if (context.Clean is null && !context.HasPlainHmms)
        {
            throw new AsrException(
                "imm cannot learn clean log mel energies from a model of normalised features. "
                + "Train the chain 'imm+cms' on the clean speech.");
        }

        int components = context.Settings.Get(Components);
        MixtureSet gmm = context.Clean is { } clean
            ? GmmTrainer.Train(clean, utterance => utterance.Features.Mel ?? throw NoAudio(clean.Corpus.Name), components)
            : MelGmm(context.Hmms, context.FrontEnd, components);
        context.Save(1, section => section.Write(gmm));
    }

    public override void Attach(AttachContext context)
    {
        var section = context.Load();
        MixtureSet gmm = section.ReadMixtures();
        section.Require(gmm.Dimension == context.FrontEnd.MelBands);
        context.Add(Stage(gmm, context.FrontEnd, context.Settings));
    }

    private static InputException NoAudio(string corpus) =>
        new(corpus, "holds features, but imm needs the audio itself. Use fvts, which works on features.");

    private static ImmStage Stage(MixtureSet gmm, FrontEndOptions frontEnd, MethodSettings settings) =>
        new(gmm, new(frontEnd.Spectrum, (float)settings.Get(VtsSettings.PhaseOption)), settings.Get(Drift));

    /// <summary>Clusters of the HMMs' statics, taken back to the bands.</summary>
    private static MixtureSet MelGmm(AcousticModel hmms, FrontEndOptions frontEnd, int components)
    {
        MixtureSet gmm = new GaussianClusters(hmms, components, frontEnd.Statics).Gmm;
        float[] means = new float[gmm.GaussianCount * frontEnd.MelBands], variances = new float[means.Length];
        new LinearMap(new CepstralTransform(frontEnd).Inverse).MapRows(Statics(gmm.Means), means);
        VariancesToBands(frontEnd).MapRows(Statics(gmm.Variances), variances);
        return gmm.With(means, variances);

        Span<float> Statics(ReadOnlySpan<float> rows) =>
            new FrameMatrix(gmm.Dimension, rows.ToArray()).Columns(0, frontEnd.Statics).Values;
    }
}
