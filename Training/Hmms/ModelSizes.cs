using AsrEngine.Data.Models;

namespace AsrEngine.Training.Hmms;

/// <summary>
/// The defaults that suit a model to its data. They were tuned on development sets of the benchmarks.
/// </summary>
internal static class ModelSizes
{
    private const int LeastFramesPerGaussian = 15, MostGaussians = 32, MostFillerGaussians = 16;
    private const double GaussiansPerRootFrame = 0.2;

    // There is a tied state for every so many frames, within bounds that grow with the square root of the frames.
    private const double FramesPerState = 1500, LeastPerRoot = 0.65, MostPerRoot = 1.2;

    // A tied state pools many contexts, and so has more to model than a state of a word.
    private const double TiedGaussiansPerRootFrame = 0.35;

    /// <summary>About 390 for an hour of speech, 2,300 for ten hours, and 7,200 for a hundred.</summary>
    public static int TiedStates(long frames) =>
        (int)Math.Min(Math.Sqrt(frames) * Math.Clamp(Math.Sqrt(frames) / FramesPerState, LeastPerRoot, MostPerRoot), 12_000);

    /// <summary>The size of each state's mixture: as asked, or growing with the square root of the state's frames.</summary>
    public static int[] Gaussians(AcousticModel model, long frames, int? asked, double scale = 1)
    {
        bool[] isFiller = model.FillerStates();
        double perRootFrame = scale * (model.Kind == UnitKind.Triphone ? TiedGaussiansPerRootFrame : GaussiansPerRootFrame);
        return [.. model.StateShares!.Select((share, state) => SizeFor(share * frames, isFiller[state]))];

        int SizeFor(double taken, bool filler)
        {
            // The kernel scores four Gaussians at a time.
            double ideal = perRootFrame * Math.Sqrt(taken);
            double suited = ideal < 3 ? Math.Round(ideal) : 4 * Math.Round(ideal / 4);
            double wanted = asked * (filler ? 2 : 1) ?? Math.Min(suited, filler ? MostFillerGaussians : MostGaussians);
            return (int)Math.Max(1, Math.Min(wanted, taken / LeastFramesPerGaussian));
        }
    }

    public static int FinalPasses(UnitKind kind) => kind == UnitKind.Triphone ? 6 : 3;

    public static SearchOptions SearchDefaults(UnitKind kind) =>
        kind == UnitKind.Word ? new() { WordPenalty = 10 } : new() { WordPenalty = 5, Beam = 150 };
}
