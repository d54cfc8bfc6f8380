namespace AsrEngine.Data.Files;

/// <summary>The most that readers accept. Each is far above real use, so that only a damaged file meets it.</summary>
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
}
