using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using static AsrEngine.Compensation.Noise.GmmStart;

namespace AsrEngine.Compensation.ModelSpace.Robust;

internal sealed class RobustMethod : Method
{
    private static readonly MethodOption<int> MostVoices = MethodOption
        .Whole("voices", 8, 0, 64, "The most kinds of voice that get Gaussians of their own. Each adds a model's size to the file.").Fitted();

    private static readonly MethodOption<bool> Pools =
        MethodOption.Flag("pool", true, "Whether a speaker's utterances share evidence about the voice and the channel.");

    public override string Name => "robust";

    public override string Description => "The best system here: vts for a changing noise, over a model of each voice trained in noise.";

    public override IReadOnlyList<MethodOption> Options => [MostVoices, Pools];

    public override MethodTraits Traits(MethodSettings settings) => new(
        MethodPlace.Model,
        MethodNeeds.Fitting | MethodNeeds.FirstPass | MethodNeeds.WholeUtterance | MethodNeeds.PlainFeatures | MethodNeeds.Gaussians,
        MethodEffects.ModelsNoise | (K("steady", 0) > 0 ? 0 : MethodEffects.ReplacesScorer));

    public override FrontEndOptions ChooseFeatures(FrontEndOptions frontEnd, MethodSettings settings) => frontEnd with
    {
        Cepstra = (int)K("ceps", 18), MelBands = (int)K("bands", 23), DeltaWindow = (int)K("dw", 3), Spectrum = (SpectrumKind)(int)K("spec", 1), Lifter = 0,
    };

    public override void Fit(FitContext context)
    {
        MixtureSet[] voices = new RobustTrainer(context).Train(context.Settings.Get(MostVoices));
        context.Save(1, section => section.WriteList(voices, section.Write));
    }

    public override void Attach(AttachContext context)
    {
        SectionReader section = context.Load();
        MixtureSet[] voices = section.ReadList(section.ReadMixtures);
        section.Require(Array.TrueForAll(voices, voice => (voice.Count, voice.Dimension) == (context.Gaussians.Count, context.Gaussians.Dimension)));
        context.Add(new RobustCompensator(context.Hmms, context.FrontEnd, voices, context.Settings.Get(Pools)));
    }
}
