using AsrEngine.Data.Audio;

namespace AsrEngine.Data.Corpora;

/// <summary>Where the transcripts of a folder tree are.</summary>
public enum LabelSource
{
    /// <summary>In a .txt, .lab or TextGrid file beside each recording, or where the layout of a known corpus has them.</summary>
    Files,

    /// <summary>The name of each recording's folder is what was said.</summary>
    Folders,
}

/// <summary>How to read a corpus and its audio.</summary>
public sealed record CorpusOptions : AudioOptions
{
    /// <summary>A file of transcripts (text, trn or MLF) to use in place of the corpus's own.</summary>
    public string? Text { get; init; }

    /// <summary>Where the transcripts of a folder tree are.</summary>
    public LabelSource Labels { get; init; }

    /// <summary>Whether the commands in a wav.scp may be run. Allow it only for a corpus that you trust.</summary>
    public bool AllowPipes { get; init; }
}
