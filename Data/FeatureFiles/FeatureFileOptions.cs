namespace AsrEngine.Data.FeatureFiles;

/// <summary>A kind of feature file. All hold 32-bit numbers.</summary>
public enum FeatureFormat
{
    /// <summary>HTK's parameter file, for one utterance.</summary>
    Htk,

    /// <summary>NumPy's array, for one utterance: a row for each frame.</summary>
    Npy,

    /// <summary>A binary Kaldi archive.</summary>
    Ark,

    /// <summary>A Kaldi archive in text.</summary>
    Text,
}

/// <summary>How to write the features of a corpus.</summary>
public sealed record FeatureFileOptions
{
    /// <summary>By default NumPy's for .npy, a Kaldi archive for .ark, one in text for .txt, and otherwise HTK's.</summary>
    public FeatureFormat? Format { get; init; }

    /// <summary>Whether HTK files are compressed to 16 bits, with a checksum.</summary>
    public bool Compress { get; init; }

    /// <summary>How many threads to use. The files do not depend on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;
}
