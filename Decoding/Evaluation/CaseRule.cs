namespace AsrEngine.Decoding.Evaluation;

/// <summary>Which differences of letter case do not count as errors. No rule depends on the culture.</summary>
public enum CaseRule
{
    /// <summary>Those of A to Z only, as in sclite: "Über" and "über" differ.</summary>
    Ascii,

    /// <summary>Those of every script, by Unicode's letter-for-letter mapping.</summary>
    Unicode,

    /// <summary>None.</summary>
    Exact,
}

internal static class CaseRules
{
    /// <summary>The form in which words are compared.</summary>
    public static string Fold(this CaseRule rule, string word) => rule switch
    {
        CaseRule.Ascii when word.AsSpan().ContainsAnyInRange('A', 'Z') =>
            string.Concat(word.Select(letter => char.IsAsciiLetterUpper(letter) ? char.ToLowerInvariant(letter) : letter)),

        // Going by way of capitals joins letters that share one, such as the two forms of sigma.
        CaseRule.Unicode => word.ToUpperInvariant().ToLowerInvariant(),
        _ => word,
    };
}
