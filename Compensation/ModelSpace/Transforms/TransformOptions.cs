using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.ModelSpace.Transforms;

/// <summary>The options that cmllr and cmllr-mixture share.</summary>
internal static class TransformOptions
{
    public static readonly MethodOption<TransformForm> Form =
        MethodOption.Choice("form", TransformForm.Block, "The richest matrix to estimate. Short speech gets a simpler one.");

    public static readonly MethodOption<int> Passes =
        MethodOption.Whole("passes", 2, 1, 20, "How many times to decode and estimate before the final pass.");

    public static readonly MethodOption<double> Silence =
        MethodOption.Number("silence", 1, 0, 1, "The weight of frames aligned with silence.");

    public static readonly MethodOption<int> Frames =
        MethodOption.Whole("frames", 25, 1, 100_000, "The frames that a transform needs for each unknown in one of its rows.");

    public static readonly MethodOption<int> Prior =
        MethodOption.Whole(
            "prior", 300, 0, 1_000_000, "The pull toward a diagonal matrix, in frames. 0 gives maximum likelihood.");

    public static readonly MethodOption<bool> Readapt =
        MethodOption.Flag("readapt", false, "On a model adapted by train --from, also adapt to each speaker when decoding.");

    public static TransformRule Rule(MethodSettings settings, FrontEndOptions frontEnd) =>
        new(settings.Get(Form), frontEnd.Statics, settings.Get(Frames), settings.Get(Prior));
}
