using AsrEngine.Decoding.Lattices;

namespace AsrEngine.Decoding.Verification;

/// <summary>What tells a spoken word from one that a search made of a noise.</summary>
/// <param name="Sound">What the search says of it.</param>
/// <param name="Voicing">From 0 if it has no harmonics to 1 if it has those of a clear voice.</param>
/// <param name="DipDecibels">How much softer it is than the speaker's words have been.</param>
internal readonly record struct WordCues(WordSound Sound, float Voicing, double DipDecibels)
{
    // Speech wanders this far below its usual level, and beyond the other figures a level says no more.
    private const double UsualDip = 4, DeepestDip = 15, HighestPeak = 10;

    /// <summary>Whether it closely follows or leads a word that was spoken.</summary>
    public bool HasNeighbour { get; init; }

    /// <summary>The inputs of the logistic regression. Models store a weight for each, in this order.</summary>
    public double[] Inputs() =>
    [
        1,
        Voicing,
        Math.Log(Math.Min(Sound.Misfit, 1.5) + 0.1),

        // Speech tells states apart. A noise fits them all alike, and lingers in one.
        Math.Log(Sound.Contrast + 10),
        Math.Log(Sound.MeanContrast + 0.5),
        Math.Log(Math.Max(Sound.LongestStay, 10)),

        // Voices in the background are softer than the speaker's, and knocks are louder.
        Math.Clamp(DipDecibels, UsualDip, DeepestDip) - UsualDip,
        Math.Clamp(-DipDecibels, 0, HighestPeak),
        HasNeighbour ? 1 : 0,

        // A network has learned what is not speech, so this is its own verdict. Gaussians find evidence in any new sound.
        Math.Log(Sound.Evidence + 10),
    ];
}
