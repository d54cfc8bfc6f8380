using AsrEngine.Compensation.Catalogue;

namespace AsrEngine.Compensation.FrontEnd.Dereverberation;

internal sealed class Dereverb : Method
{
    private static readonly Dereverberator Defaults = new();

    private static readonly MethodOption<double> Above = MethodOption.Number(
        "above", Defaults.Above, 0, 10, "It acts where the estimated T60 is at least so many seconds. With 0 it always acts.");

    private static readonly MethodOption<double> Delay =
        MethodOption.Number("delay", Defaults.Delay, 0.03, 0.5, "The seconds of early reflections that are kept.");

    private static readonly MethodOption<double> Span = MethodOption.Number(
        "span", Defaults.Span, 0.02, 1, "The seconds of the past that predict a frame, up to a quarter of the utterance.");

    private static readonly MethodOption<int> Iterations =
        MethodOption.Whole("iterations", Defaults.Iterations, 1, 10, "How often the filter is estimated.");

    public override string Name => "dereverb";

    public override string Description =>
        "Weighted prediction error: predicts a room's late reverberation from earlier frames, and takes it away.";

    public override IReadOnlyList<MethodOption> Options => [Above, Delay, Span, Iterations];

    public override MethodTraits Traits(MethodSettings settings) => new(MethodPlace.Spectrum, MethodNeeds.WholeUtterance);

    public override void Attach(AttachContext context) => context.Add(new Dereverberator
    {
        Above = context.Settings.Get(Above),
        Delay = context.Settings.Get(Delay),
        Span = context.Settings.Get(Span),
        Iterations = context.Settings.Get(Iterations),
    });
}
