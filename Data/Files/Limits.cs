namespace AsrEngine.Data.Files;

/// <summary>The most that is accepted, so that no input stalls a run or exhausts its memory. docs/limits.md lists them.</summary>
internal static class Limits
{
    public const int LineCharacters = 16_000_000;

    /// <summary>For text that is read whole, such as a grammar. Lists and language models are streamed.</summary>
    public const int TextCharacters = 64_000_000;

    /// <summary>How many times larger than its gzip file a text may be.</summary>
    public const int GzipExpansion = 200;

    public const int LowestRate = 1000;
    public const int HighestRate = 768_000;
    public const int Channels = 256;

    /// <summary>For audio that is held whole in memory: 4 hours at 16 kHz. Decoding streams it.</summary>
    public const int SamplesInMemory = 250_000_000;

    public const int FeatureWidth = 8191;
    public const int Nesting = 100;
    public const int HmmStates = 1000;
    public const int MixtureSize = 65_536;

    /// <summary>The means and variances of an imported model, with every shared part counted each time it is used.</summary>
    public const int ModelNumbers = 100_000_000;

    /// <summary>Reference words times hypothesis words in one utterance: 20,000 by 20,000.</summary>
    public const long AlignmentCells = 400_000_000;

    /// <summary>Reference words plus hypothesis words in one utterance. The cost of more would overflow.</summary>
    public const int AlignedWords = 250_000;

    /// <summary>For a recording whose features are held whole.</summary>
    public const int RecordingHours = 12;

    /// <summary>The length of an N-best list.</summary>
    public const int Alternatives = 10_000;

    public const int GrammarStatesAndArcs = 4_000_000;

    /// <summary>Parts of a grammar in a row that may all be left out.</summary>
    public const int OptionalRun = 5000;

    /// <summary>The length of such a run times the ways to begin it, each of which a search follows from each part.</summary>
    public const int OptionalRunWays = 4_000_000;
}
