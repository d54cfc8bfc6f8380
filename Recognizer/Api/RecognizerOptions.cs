using AsrEngine.Data;
using AsrEngine.Data.Files;
using AsrEngine.Data.Models;

namespace AsrEngine;

/// <summary>Which results have their words verified, so that those which a search made of a noise are rejected.</summary>
public enum VerificationMode
{
    /// <summary>
    /// Each word of a stream, and of a long recording, which is cut up. Those of any other stand or fall together, and are in
    /// doubt only if its level never rises 7 dB, or if it has no voice and only the grammar's demand gave them. Tones give none.
    /// </summary>
    Auto,

    /// <summary>Each word, of recordings too. It suits those that a noise may have set off, and costs time.</summary>
    Always,

    /// <summary>None.</summary>
    Off,
}

/// <summary>How to recognise. By default: the model's own chain and search settings, and a loop over its words.</summary>
public sealed record RecognizerOptions : WorkOptions
{
    /// <summary>What may be said.</summary>
    public SpeechGrammar? Grammar { get; init; }

    /// <summary>
    /// Methods to add to the model's chain, or new options for those it has. A leading <c>raw</c> drops its chain.
    /// </summary>
    public string? Method { get; init; }

    /// <summary>
    /// The path of a pronouncing dictionary to add to the model's, as <see cref="SpeechModel.WithLexicon"/> does.
    /// </summary>
    public string? LexiconPath { get; init; }

    /// <summary>Search settings to use in place of the model's.</summary>
    public SearchOptions? Search { get; init; }

    /// <summary>Whether to give each word a confidence, which costs some time. Rejection and live use always do.</summary>
    public bool Confidences { get; init; }

    /// <summary>Which results are verified. Ready-made features never are, since it takes the audio.</summary>
    public VerificationMode Verification { get; init; }

    /// <summary>A result that is less likely than this to be right is rejected, and has no words. 0.5 suits commands.</summary>
    public double RejectBelow { get; init; }

    /// <summary>
    /// How many of the best sentences to list in <see cref="Recognition.Alternatives"/>. It brings confidences too.
    /// </summary>
    public int Alternatives { get; init; }

    /// <summary>Confidences and alternatives come from the paths that score within this of the best.</summary>
    public double LatticeBeam { get; init; } = 100;

    internal bool WantsConfidences => Confidences || RejectBelow > 0 || Alternatives > 0;

    internal void Validate()
    {
        string? rule = RejectBelow is not (>= 0 and <= 1) ? "the threshold for rejection is a confidence, from 0 to 1"
            : !(LatticeBeam >= 0) ? "the lattice beam must be 0 or more"
            : Alternatives > Limits.Alternatives
                ? $"an N-best list is limited to {Limits.Alternatives} sentences. Ask for fewer, or for a lattice"
            : null;
        if (rule is not null)
        {
            throw new AsrException($"The settings for recognition cannot work: {rule}.");
        }
    }
}
