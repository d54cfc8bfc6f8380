using System.Text.RegularExpressions;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>What the files that mark a layout hold.</summary>
internal enum LayoutFiles
{
    /// <summary>Many transcripts, each under the name of its recording.</summary>
    Lists,

    /// <summary>The words of the one recording whose name they start with.</summary>
    Labels,

    /// <summary>Tables that name the recordings.</summary>
    Manifests,

    /// <summary>They are the recordings, and the name of each one's folder is what was said.</summary>
    Recordings,
}

/// <summary>Where a published corpus keeps its transcripts and speakers. <see cref="FolderTree"/> reads them all.</summary>
/// <param name="Name">For messages.</param>
/// <param name="Mark">A pattern for the paths, from the corpus's folder, of the files that show this layout.</param>
/// <param name="Files">What those hold.</param>
/// <param name="Speaker">A pattern that finds the speaker in the name of a recording.</param>
/// <param name="Suffix">A pattern for the end of a recording's name that its transcript's name lacks.</param>
internal sealed record Layout(string Name, string Mark, LayoutFiles Files, string Speaker = "^$", string Suffix = "^$")
{
    /// <summary>The first that fits is taken.</summary>
    public static IReadOnlyList<Layout> Known { get; } =
    [
        new("LibriSpeech", @"\.trans\.txt$", LayoutFiles.Lists, Speaker: @"^\d+(?=-)"),
        new("LibriTTS", @"\.normalized\.txt$", LayoutFiles.Labels, Speaker: @"^\d+(?=_)"),
        new("Festvox", @"(^|/)txt\.done\.data$", LayoutFiles.Lists),
        new("VCTK", @"(^|/)txt/.+\.txt$", LayoutFiles.Labels, Speaker: @"^[ps]\d+(?=_)", Suffix: @"_mic\d$"),
        new("Speech Commands", @"_nohash_\d+\.wav$", LayoutFiles.Recordings, Speaker: "^[0-9a-f]+(?=_nohash_)"),
        new("Common Voice", @"(^|/)validated\.tsv$", LayoutFiles.Manifests),
        new("LJSpeech or Hugging Face", @"(^|/)metadata\.(csv|jsonl)$", LayoutFiles.Manifests),
        new("a folder with a manifest", @"^[^/]+\.(csv|tsv|jsonl?)$", LayoutFiles.Manifests),
    ];

    public bool IsMarkedBy(string relativePath) => Regex.IsMatch(relativePath, Mark);

    public string? SpeakerOf(string name) => Regex.Match(name, Speaker) is { Length: > 0 } found ? found.Value : null;

    public string TranscriptName(string name) => Regex.Replace(name, Suffix, "");
}
