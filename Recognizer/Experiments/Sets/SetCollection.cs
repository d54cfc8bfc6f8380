using System.IO.Enumeration;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;

namespace AsrEngine.Experiments.Sets;

/// <summary>The sets of an experiment, in the order that tables show them, and what comes with them.</summary>
internal sealed record SetCollection(IReadOnlyList<SpeechSet> Sets)
{
    /// <summary>The names under which a folder of sets keeps its lexicon and its caveat.</summary>
    public const string LexiconFile = "lexicon.dic", CaveatFile = "caveat.txt";

    /// <summary>The path of the lexicon, if the corpus has one.</summary>
    public string? Lexicon { get; init; }

    /// <summary>What must be said wherever a figure on this speech is given.</summary>
    public string? Caveat { get; init; }

    /// <summary>Each subfolder is a set.</summary>
    public static SetCollection InFolder(string folder, int threads)
    {
        string[] sets = Directory.Exists(folder) ? Directory.GetDirectories(folder, "*", new EnumerationOptions()) : [];
        if (sets.Length == 0)
        {
            throw new InputException(folder, "this is not a folder of sets. `asr corpus` writes one.");
        }

        string lexicon = Path.Combine(folder, LexiconFile), caveat = Path.Combine(folder, CaveatFile);
        return new(
        [
            .. sets.Select(path => SpeechSet.Stored(Path.GetFileName(path), () => CorpusReader.Read(path), threads))
                .OrderBy(set => (set.Label.Snr is not null, set.Label.Group != "clean"))
                .ThenBy(set => $"{set.Label.Group} {set.Label.Noise}", StringComparer.Ordinal)
                .ThenByDescending(set => set.Label.Snr)
                .ThenBy(set => set.Name, StringComparer.Ordinal),
        ])
        {
            Lexicon = File.Exists(lexicon) ? lexicon : null,
            Caveat = File.Exists(caveat) ? TextFile.Read(caveat).Trim() : null,
        };
    }

    /// <summary>Whether a name fits a pattern, in which * stands for any text and ? for one character.</summary>
    public static bool Fits(string name, string pattern) =>
        name == pattern || FileSystemName.MatchesSimpleExpression(pattern, name, ignoreCase: false);

    public SpeechSet? Find(string name) => Sets.FirstOrDefault(set => set.Name == name);

    public SpeechSet[] Matching(IEnumerable<string> patterns) =>
        [.. Sets.Where(set => patterns.Any(pattern => Fits(set.Name, pattern)))];
}
