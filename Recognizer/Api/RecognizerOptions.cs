using AsrEngine.Data.Models;

namespace AsrEngine;

/// <summary>How to recognise. By default: the model's own chain and search settings, and a loop over its words.</summary>
public sealed record RecognizerOptions : WorkOptions
{
    /// <summary>Methods to add to the model's chain, or new options for those it has. A leading <c>raw</c> drops its chain.</summary>
    public string? Method { get; init; }

    /// <summary>The path of a pronouncing dictionary to use in place of the model's.</summary>
    public string? LexiconPath { get; init; }

    /// <summary>The path of a JSGF grammar, an HTK word network (SLF) or an ARPA language model, perhaps gzipped.</summary>
    public string? GrammarPath { get; init; }

    /// <summary>The rule of a JSGF grammar to listen for. By default, all its public rules.</summary>
    public string? Rule { get; init; }

    /// <summary>Search settings to use in place of the model's.</summary>
    public SearchOptions? Search { get; init; }

    /// <summary>Whether to give each word a confidence, which costs some time.</summary>
    public bool Confidences { get; init; }

    /// <summary>How many of the best sentences to list in <see cref="Recognition.Alternatives"/>. It brings confidences too.</summary>
    public int Alternatives { get; init; }

    /// <summary>Confidences and alternatives come from the paths that score within this of the best.</summary>
    public double LatticeBeam { get; init; } = 100;
}
