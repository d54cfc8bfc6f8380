namespace AsrEngine.Data.Models;

/// <summary>
/// How the decoder weighs and prunes paths. A model stores its defaults. Scores are natural logs, acoustics unscaled.
/// </summary>
public sealed record SearchOptions
{
    /// <summary>Tokens that fall this far behind the best are dropped.</summary>
    public double Beam { get; init; } = 200;

    /// <summary>The most tokens that survive a frame.</summary>
    public int MaxActive { get; init; } = 5000;

    /// <summary>The factor on the log probabilities of the grammar or language model.</summary>
    public double LanguageWeight { get; init; } = 10;

    /// <summary>Subtracted for each word. Raise it against insertions, lower it against deletions.</summary>
    public double WordPenalty { get; init; }

    internal void Validate()
    {
        string? rule = !(Beam > 0) ? "the beam must be above 0"
            : MaxActive < 1 ? "the most active tokens must be at least 1"
            : LanguageWeight is not (>= 0 and <= 1e6) ? "the language weight must be from 0 to a million"
            : WordPenalty is not (>= -1e6 and <= 1e6) ? "the word penalty must be within a million of 0"
            : null;
        if (rule is not null)
        {
            throw new AsrException($"The search settings cannot work: {rule}.");
        }
    }
}
