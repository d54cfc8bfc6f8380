using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Vts;

namespace AsrEngine.Compensation.ModelSpace.Jud;

/// <summary>Joint uncertainty decoding (Liao and Gales 2005).</summary>
internal sealed class JudMethod : Method
{
    private static readonly MethodOption<int> Classes =
        MethodOption.Whole("classes", 256, 1, 100_000, "The classes of Gaussians that share one expansion.");

    private static readonly MethodOption<int> NoiseClasses =
        MethodOption.Whole("noise-classes", 32, 1, 100_000, "The classes that noise and channel are re-estimated on.");

    // Estimating the noise costs more than applying it, so these get cheaper defaults than in vts.
    private static readonly MethodOption<int> Steps = VtsSettings.StepsOption.WithDefault(1);
    private static readonly MethodOption<int> Start = VtsSettings.StartOption.WithDefault(16);

    private static readonly MethodOption<int> Stride =
        MethodOption.Whole("stride", 4, 1, 20, "That GMM scores one frame in so many.");

    public override string Name => "jud";

    public override string Description =>
        "Joint uncertainty decoding: vts for a few classes of Gaussians, which their members follow.";

    public override IReadOnlyList<MethodOption> Options =>
    [
        Classes, NoiseClasses, .. VtsSettings.Options.ExceptBy([Steps.Name, Start.Name], option => option.Name),
        Steps, Start, Stride,
    ];

    public override MethodTraits Traits(MethodSettings settings) => new VtsMethod().Traits(settings);

    public override void Attach(AttachContext context)
    {
        MethodSettings given = context.Settings;
        VtsSettings settings = VtsSettings.Of(given) with
        {
            Steps = given.Get(Steps),
            StartComponents = given.Get(Start),
            StartStride = given.Get(Stride),
        };
        VtsMethod.Attach(context, settings, (hmms, geometry) =>
            new JudModel(hmms, geometry.Statics, given.Get(Classes), given.Get(NoiseClasses)));
    }
}
