using AsrEngine.Data.Models;

namespace AsrEngine;

/// <summary>How to recognise. By default: the model's own chain and search settings, and a loop over its words.</summary>
public sealed record RecognizerOptions : WorkOptions
{
    /// <summary>Methods to add to the model's chain, or new options for those it has. A leading <c>raw</c> drops its chain.</summary>
    public string? Method { get; init; }

    /// <summary>The path of a pronouncing dictionary to use in place of the model's.</summary>
    public string? LexiconPath { get; init; }

    /// <summary>Search settings to use in place of the model's.</summary>
    public SearchOptions? Search { get; init; }

    /// <summary>Whether to give each word a confidence, which costs some time.</summary>
    public bool Confidences { get; init; }
}
