using AsrEngine.Compensation.Catalogue;

namespace AsrEngine.Compensation.FrontEnd.Filters;

internal sealed class Rasta : Method
{
    private static readonly MethodOption<double> Pole = MethodOption.Number(
        "pole", 0.98, 0, 0.999, "Sets the lowest modulation that passes: 0.98 gives 0.3 Hz, and 0.94 gives 0.9 Hz.").Fitted();

    public override string Name => "rasta";

    public override string Description => "Band-passes each feature's trajectory: removes a channel with no wait for the end.";

    public override IReadOnlyList<MethodOption> Options => [Pole];

    public override MethodTraits Traits(MethodSettings settings) =>
        new(MethodPlace.Statics, MethodNeeds.MatchedModel, MethodEffects.WarpsFeatures);

    /// <summary>
    /// o[t] = pole o[t-1] + 0.1 (2 y[t+2] + y[t+1] - y[t-1] - 2 y[t-2]): centred, so that word times do not slip.
    /// </summary>
    public static TrajectoryFilter Filter(int statics, double pole) =>
        new([.. Enumerable.Repeat<float[]>([-0.2f, -0.1f, 0, 0.1f, 0.2f], statics)], (float)pole);

    public override void Attach(AttachContext context) =>
        context.Add(Filter(context.FrontEnd.Statics, context.Settings.Get(Pole)));
}
