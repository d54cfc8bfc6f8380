namespace AsrEngine.Decoding.Verification;

/// <summary>The level of a speaker's last few words.</summary>
internal sealed record SpeechLevel(double Decibels, int Words)
{
    private const int RememberedWords = 5;

    public static SpeechLevel After(SpeechLevel? before, double decibels)
    {
        int words = Math.Min((before?.Words ?? 0) + 1, RememberedWords);
        return new(double.Lerp(before?.Decibels ?? 0, decibels, 1.0 / words), words);
    }

    /// <summary>The weighted median of some levels.</summary>
    public static SpeechLevel MedianOf(IEnumerable<(double Decibels, double Weight)> levels)
    {
        (double Decibels, double Weight)[] sorted = [.. levels.Order()];
        double half = sorted.Sum(each => each.Weight) / 2;
        return new(sorted.First(each => (half -= each.Weight) <= 0).Decibels, RememberedWords);
    }
}
