using AsrEngine.Compensation.Catalogue;

namespace AsrEngine.Compensation.ModelSpace.Neural;

/// <summary>The options of a network, which neural and robust share.</summary>
internal static class NeuralSettings
{
    public static readonly MethodOption<int> Width =
        MethodOption.Whole("width", 0, 0, 2048, "Units in each layer, rounded up to 32s. 0 suits it to the speech.").Fitted();

    public static readonly MethodOption<double> Epochs =
        MethodOption.Number("epochs", 0, 0, 10_000, "How often training draws the speech. 0 suits it to the speech.").Fitted();

    public static readonly MethodOption<double> Rate =
        MethodOption.Number("learning-rate", 0.015, 0, 1e6, "The highest learning rate. Adapting takes a tenth of it.").Fitted();

    public static readonly MethodOption<int> Stride =
        MethodOption.Whole("stride", 3, 1, 8, "The network runs once for so many frames.").Fitted();

    public static readonly MethodOption<bool> Levels =
        MethodOption.Flag("levels", false, "Whether running estimates of the noise and the speech are inputs too.").Fitted();

    public static readonly MethodOption<double> Priors =
        MethodOption.Number("priors", 0.5, 0, 2, "The power of the states' priors that their posteriors are divided by.");

    public static readonly MethodOption<double> Scale =
        MethodOption.Number("scale", 2, 0.01, 100, "The factor on the network's scores.");

    public static readonly MethodOption<double> Background = MethodOption
        .Number("background", 3, 0, 20, "Nats a frame that silence gains where speech is far softer than at its loudest.")
        .Formerly(0);

    public static readonly MethodOption<double> Gaussians = MethodOption.Number(
        "gaussians", 0.2, 0, 1, "The Gaussians' share of the scores, where an earlier method has compensated them.");

    public static IReadOnlyList<MethodOption> Options { get; } =
        [Width, Epochs, Rate, Stride, Levels, Priors, Background, Scale, Gaussians];
}
