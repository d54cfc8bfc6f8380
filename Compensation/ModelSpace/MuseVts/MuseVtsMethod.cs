using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Muse;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.ModelSpace.MuseVts;

/// <summary>MUSE with the noise itself in each token, followed by an extended Kalman filter through the series of vts.</summary>
internal sealed class MuseVtsMethod : Method
{
    private static readonly MethodOption<double> Drift =
        MethodOption.Number("drift", 2.5, 0, 100, "The decibels by which the level of the noise may wander in a second.");

    private static readonly MethodOption<double> Tolerance = MethodOption.Number(
        "tolerance", 3, 0, 20, "The decibels by which a path's noise may differ before a state is expanded again. 0 is slow.");

    private static readonly MethodOption<bool> Causal = MethodOption.Flag(
        "causal", false, "Whether to look at no later frame, as live partial results do. It then has no garbage model.");

    public override string Name => "muse-vts";

    public override string Description =>
        "Each path of the search follows the noise with its own Kalman filter: one pass, for noise that changes.";

    public override IReadOnlyList<MethodOption> Options =>
        [Causal, Drift, Tolerance, VtsSettings.PhaseOption, VtsSettings.GarbageOption, MuseMethod.Tokens];

    public override MethodTraits Traits(MethodSettings settings) =>
        new(MethodPlace.Tokens, MethodNeeds.PlainFeatures | MethodNeeds.Gaussians, MethodEffects.ModelsNoise);

    // There is nothing to learn, but features that do not fit should show before the training and not after it.
    public override void Fit(FitContext context) => Check(context.FrontEnd);

    public override void Attach(AttachContext context)
    {
        var (frontEnd, given) = (context.FrontEnd, context.Settings);
        Check(frontEnd);
        double nepersPerDecibel = Math.Log(10) / 20;
        VtsSettings onePass = VtsSettings.Defaults with
        {
            Passes = 1,
            Phase = given.Get(VtsSettings.PhaseOption),
            HasGarbage = given.Get(VtsSettings.GarbageOption),
        };
        NoiseGeometry geometry = onePass.GeometryOf(frontEnd);
        context.Add(new MuseVtsCompensator(
            context.Gaussians,
            geometry,
            drift: given.Get(Drift) * nepersPerDecibel * Math.Sqrt(frontEnd.FrameSeconds),
            tolerance: given.Get(Tolerance) * nepersPerDecibel)
        {
            Tokens = given.Get(MuseMethod.Tokens),
            Start = context.IsLive || given.Get(Causal) ? null : new VtsCompensator(context.Hmms, geometry, onePass),
        });
    }

    private void Check(FrontEndOptions frontEnd)
    {
        if (frontEnd.Statics > Streams.MostStatics)
        {
            throw new AsrException(
                $"{Name} takes at most {Streams.MostStatics} static features, and the model has {frontEnd.Statics}. Use vts.");
        }
    }
}
