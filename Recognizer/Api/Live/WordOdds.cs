using AsrEngine.Decoding.Lattices;

namespace AsrEngine.Live;

/// <summary>
/// The log odds that a word was spoken, and not made of a noise. The weights come from a logistic regression on development
/// streams: whole-word and phone models, known speakers and strangers, and recorded and generated noises at 7 to 25 dB.
/// </summary>
internal static class WordOdds
{
    /// <summary>What a word gains if it follows or leads another closely.</summary>
    public const double InCompany = 1.9;

    // Speech wanders this far below its usual level, and beyond the other figures a level says no more.
    private const double UsualDipDecibels = 4, DeepestDipDecibels = 15, HighestPeakDecibels = 10;

    /// <param name="sound">What the search says of it.</param>
    /// <param name="voicing">From 0 if it has no harmonics to 1 if it has those of a clear voice.</param>
    /// <param name="dipDecibels">How much softer it is than the stream's words have been.</param>
    public static double Of(WordSound sound, float voicing, double dipDecibels) =>
        -17.7
        + 5.1 * voicing
        - 3.5 * Math.Log(Math.Min(sound.Misfit, 1.5) + 0.1)

        // Speech tells states apart. A noise fits them all alike, and lingers in one.
        + 3.5 * Math.Log(sound.Contrast + 10)
        + 1.2 * Math.Log(sound.MeanContrast + 0.5)
        - 4.75 * Math.Log(Math.Max(sound.LongestStay, 10))

        // Voices in the background are softer than the speaker's, and knocks are louder.
        - 0.42 * (Math.Clamp(dipDecibels, UsualDipDecibels, DeepestDipDecibels) - UsualDipDecibels)
        - 0.16 * Math.Clamp(-dipDecibels, 0, HighestPeakDecibels);
}
