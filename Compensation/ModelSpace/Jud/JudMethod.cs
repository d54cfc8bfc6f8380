using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Vts;

namespace AsrEngine.Compensation.ModelSpace.Jud;

/// <summary>Joint uncertainty decoding (Liao and Gales 2005).</summary>
internal sealed class JudMethod : Method
{
    private static readonly MethodOption<int> Classes =
        MethodOption.Whole("classes", 256, 1, 100_000, "The classes of Gaussians that share one expansion.");

    public override string Name => "jud";

    public override string Description =>
        "Joint uncertainty decoding: vts for a few classes of Gaussians, which their members follow.";

    public override IReadOnlyList<MethodOption> Options => [Classes, .. VtsSettings.Options];

    public override MethodTraits Traits(MethodSettings settings) => new VtsMethod().Traits(settings);

    public override void Attach(AttachContext context) =>
        context.Add(
            new JudCompensator(context.Hmms, context.FrontEnd, VtsSettings.Of(context.Settings), context.Settings.Get(Classes)));
}
