using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Caching;

namespace AsrEngine.Experiments.Sets;

/// <summary>A part of a noise that was mixed into some speech.</summary>
/// <param name="Name">The noise's name.</param>
/// <param name="Key">The fingerprint of the whole noise, whatever its name.</param>
/// <param name="Part">The part.</param>
/// <param name="IsAskedFor">Whether the user named the part.</param>
internal sealed record NoiseUse(string Name, string Key, NoisePart Part, bool IsAskedFor)
{
    public static NoiseUse Of(Noise noise) => new(
        noise.Name, Fingerprint.Of([noise.Recipe, .. noise.Files.Select(Fingerprint.OfFile)]), noise.Part, noise.IsPartAskedFor);

    public bool Overlaps(NoiseUse other) =>
        Key == other.Key && (Part == other.Part || Part == NoisePart.Whole || other.Part == NoisePart.Whole);
}

/// <summary>What was done to one utterance, as far as that is known. No system ever sees it.</summary>
internal sealed record Treatment(NoiseUse? Noise = null, double? Snr = null, string? Room = null);
