using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Decoding.Verification;

/// <summary>
/// How a path explains some frames, beside their best free explanation. All are sums, so those of words add up to a sentence's.
/// A wrong word hurries through the states that do not fit, so a stay in one state weighs only the root of its length.
/// </summary>
/// <param name="Frames">How many.</param>
/// <param name="Stays">The states that the path goes through.</param>
/// <param name="Weight">That of all the stays.</param>
/// <param name="Shortfall">The weighted sum of <see cref="FrameMatch.Shortfall"/>.</param>
/// <param name="UnitShortfall">The same of <see cref="FrameMatch.UnitShortfall"/>.</param>
/// <param name="Contrast">The plain sum of <see cref="FrameMatch.Contrast"/>.</param>
internal readonly record struct MatchCues(
    int Frames, int Stays, double Weight, double Shortfall, double UnitShortfall, double Contrast)
{
    // Keeps ratios finite where all states score alike.
    private const double LeastContrast = 1e-3;

    /// <summary>The mean shortfall as a share of the mean contrast, which frees it of the scorer's scale.</summary>
    public double Misfit => Shortfall / Weight / MeanContrast;

    /// <summary>The same for the phones, in whatever context.</summary>
    public double UnitMisfit => UnitShortfall / Weight / MeanContrast;

    public double MeanContrast => Contrast / Frames + LeastContrast;

    public static MatchCues operator +(MatchCues a, MatchCues b) => new(
        a.Frames + b.Frames,
        a.Stays + b.Stays,
        a.Weight + b.Weight,
        a.Shortfall + b.Shortfall,
        a.UnitShortfall + b.UnitShortfall,
        a.Contrast + b.Contrast);

    public static MatchCues Of(ReadOnlySpan<FrameMatch> frames)
    {
        MatchCues sum = default;
        for (int first = 0, end = 0; first < frames.Length; first = end)
        {
            double shortfall = 0, unitShortfall = 0, contrast = 0;
            for (; end < frames.Length && frames[end].State == frames[first].State; end++)
            {
                // A click makes one frame of a right word fit terribly.
                shortfall += Math.Min(frames[end].Shortfall, frames[end].Contrast);
                unitShortfall += Math.Min(frames[end].UnitShortfall, frames[end].Contrast);
                contrast += frames[end].Contrast;
            }

            double weight = Math.Sqrt(end - first);
            sum += new MatchCues(end - first, Stays: 1, weight, shortfall / weight, unitShortfall / weight, contrast);
        }

        return sum;
    }

    public MatchCues Scaled(double share) => this with { Shortfall = share * Shortfall, UnitShortfall = share * UnitShortfall };

    /// <summary>The first inputs of each regression in <see cref="ConfidenceModel"/>.</summary>
    public double[] Inputs() => [1, Math.Sqrt(Misfit), Math.Sqrt(UnitMisfit), Math.Log(MeanContrast), Math.Log(Stays)];
}
