namespace AsrEngine.Experiments;

/// <summary>How to run a recipe. By default, all of it as it is written.</summary>
public sealed record ComparisonOptions : WorkOptions
{
    /// <summary>Only the systems whose names fit one of these patterns, in which * stands for any text.</summary>
    public IReadOnlyList<string> Systems { get; init; } = [];

    /// <summary>Patterns for the sets to test on, in place of the recipe's.</summary>
    public IReadOnlyList<string> Sets { get; init; } = [];

    /// <summary>A built-in corpus, or a folder of sets such as <c>asr corpus</c> writes, in place of the recipe's.</summary>
    public string? Corpus { get; init; }

    /// <summary>Where to look first for the public corpora. Then come ASR_CORPORA, the user's cache and a download.</summary>
    public string? Corpora { get; init; }

    /// <summary>Where finished work is kept. By default, a folder named cache among the results. Runs may share one.</summary>
    public string? Cache { get; init; }

    /// <summary>The seed of the mixing and of the statistics, in place of the recipe's.</summary>
    public int? Seed { get; init; }

    /// <summary>Whether to write report.html.</summary>
    public bool Report { get; init; } = true;
}
