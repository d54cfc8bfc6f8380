using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.FeatureSpace.Artificial;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.FeatureSpace.Stereo;

/// <summary>Where the clean twin of a noisy recording comes from.</summary>
internal enum StereoReference
{
    /// <summary>A clean recording with the same id.</summary>
    Stereo,

    /// <summary>The likeliest trajectory through the clean HMM states that the recording aligns to.</summary>
    Hmm,

    /// <summary>The recording itself, cleaned by IMM.</summary>
    Imm,

    /// <summary>A blend of the two.</summary>
    HmmImm,

    /// <summary>A blend that weighs the two by their variances, in each frame and band.</summary>
    Weighted,
}

/// <summary>A mapping from noisy vectors to clean ones, learned from pairs of the two.</summary>
internal abstract class StereoMethod : Method
{
    private const int SectionVersion = 1;

    private static readonly MethodOption<StereoReference> Reference = MethodOption
        .Choice("reference", StereoReference.Stereo, "The clean side: real twins, or twins made from the model.").Fitted();

    private static readonly MethodOption<double> ImmShare =
        MethodOption.Number("imm-share", 0.5, 0, 1, "The weight of the imm estimate in reference=hmm-imm.").Fitted();

    private static readonly MethodOption<int> Realign =
        MethodOption.Whole("realign", 0, 0, 20, "How often an artificial twin is aligned to the model and made again.").Fitted();

    public sealed override IReadOnlyList<MethodOption> Options => [.. MappingOptions, Reference, ImmShare, Realign];

    protected abstract IReadOnlyList<MethodOption> MappingOptions { get; }

    public sealed override MethodTraits Traits(MethodSettings settings)
    {
        MethodNeeds data = settings.Get(Reference) == StereoReference.Stereo
            ? MethodNeeds.StereoData
            : MethodNeeds.NoisyData | MethodNeeds.PlainFeatures;
        return new(MethodPlace.Vectors, MethodNeeds.Fitting | data, MethodEffects.WarpsFeatures);
    }

    public sealed override void Fit(FitContext context)
    {
        StereoData data = new(context.Settings.Get(Reference) switch
        {
            StereoReference.Stereo => context.Noisy!.PairedWith(context.Clean!),
            StereoReference.Hmm => Artificial(immShare: 0),
            StereoReference.Imm => Artificial(immShare: 1),
            StereoReference.HmmImm => Artificial(context.Settings.Get(ImmShare)),
            _ => Artificial(immShare: null),
        });
        context.Save(SectionVersion, Learn(data, context.FrontEnd, context.Settings));

        TrainingSet Artificial(double? immShare) =>
            new ArtificialStereo(context.Hmms, context.FrontEnd, immShare, context.Settings.Get(Realign)).Pair(context);
    }

    public sealed override void Attach(AttachContext context) =>
        context.Add(Read(context.Load(SectionVersion), context.FrontEnd, context.Settings));

    /// <summary>Fits the mapping, and returns what writes it.</summary>
    protected abstract Action<SectionWriter> Learn(StereoData data, FrontEndOptions frontEnd, MethodSettings settings);

    protected abstract FrontEndStage Read(SectionReader section, FrontEndOptions frontEnd, MethodSettings settings);
}
