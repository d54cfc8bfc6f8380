using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.FeatureSpace.Stereo;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Compensation.FeatureSpace.Slds;

/// <summary>Mapping by a switching linear dynamic system, as used by Han, Kang, Kang, Sung and Kim (2012).</summary>
internal sealed class SldsMethod : StereoMethod
{
    private static readonly MethodOption<int> Components =
        MethodOption.Whole("components", 128, 1, 1024, "Linear systems, and Gaussians that switch between them.").Fitted();

    private static readonly MethodOption<int> History =
        MethodOption.Whole("history", 3, 0, 10, "The size of the hidden state, in frames of statics.").Fitted();

    private static readonly MethodOption<int> Passes =
        MethodOption.Whole("passes", 2, 0, 100, "Passes that train the state's transitions. With 0 it holds the last frames.")
            .Fitted();

    public override string Name => "slds";

    public override string Description => "Switching linear dynamic system: a stereo mapping with a memory of earlier frames.";

    protected override IReadOnlyList<MethodOption> MappingOptions => [Components, History, Passes];

    protected override Action<SectionWriter> Learn(StereoData data, FrontEndOptions frontEnd, MethodSettings settings) =>
        new SldsTrainer(data, Math.Min(frontEnd.Statics, data.Width), settings.Get(History))
            .Train(settings.Get(Components), settings.Get(Passes)).System.Write;

    protected override FrontEndStage Read(SectionReader section, FrontEndOptions frontEnd, MethodSettings settings) =>
        new SldsStage(SwitchingSystem.Read(section));
}
