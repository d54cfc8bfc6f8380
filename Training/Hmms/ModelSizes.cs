using AsrEngine.Data.Models;

namespace AsrEngine.Training.Hmms;

/// <summary>
/// The defaults that suit a model to its data. They were tuned on development sets of the digit and AN4 benchmarks.
/// </summary>
internal static class ModelSizes
{
    private const int LeastFramesPerGaussian = 15, MostGaussians = 32, MostFillerGaussians = 16;
    private const double StatesPerRootFrame = 0.95, GaussiansPerRootFrame = 0.2;

    /// <summary>About 570 for an hour of speech, and 5,700 for a hundred hours.</summary>
    public static int TiedStates(long frames) => (int)Math.Min(StatesPerRootFrame * Math.Sqrt(frames), 12_000);

    /// <summary>The size of each state's mixture: as asked, or growing with the square root of the state's frames.</summary>
    public static int[] Gaussians(AcousticModel model, long frames, int? asked, double scale = 1)
    {
        bool[] isFiller = model.FillerStates();
        return [.. model.StateShares!.Select((share, state) => SizeFor(share * frames, isFiller[state]))];

        int SizeFor(double taken, bool filler)
        {
            // The kernel scores four Gaussians at a time.
            double ideal = scale * GaussiansPerRootFrame * Math.Sqrt(taken);
            double suited = ideal < 3 ? Math.Round(ideal) : 4 * Math.Round(ideal / 4);
            double wanted = asked * (filler ? 2 : 1) ?? Math.Min(suited, filler ? MostFillerGaussians : MostGaussians);
            return (int)Math.Max(1, Math.Min(wanted, taken / LeastFramesPerGaussian));
        }
    }

    public static SearchOptions SearchDefaults(UnitKind kind) =>
        kind == UnitKind.Word ? new() { WordPenalty = 10 } : new() { WordPenalty = 20, Beam = 150 };
}
