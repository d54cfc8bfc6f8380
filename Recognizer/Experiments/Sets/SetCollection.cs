using System.IO.Enumeration;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Data.Mixing;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Experiments.Sets;

/// <summary>The sets of an experiment, in the order that tables show them, and what comes with them.</summary>
internal sealed record SetCollection(IReadOnlyList<SpeechSet> Sets)
{
    /// <summary>The names under which a folder of sets keeps its lexicon and its caveat.</summary>
    public const string LexiconFile = "lexicon.dic", CaveatFile = "caveat.txt";

    /// <summary>What recipes call the noises and rooms of training, and the folders in which they are written.</summary>
    public const string NoisesName = "training-noises", RoomsName = "training-rooms";

    /// <summary>The noises and rooms that the corpus allows training to hear.</summary>
    public Surroundings ForTraining { get; init; } = Surroundings.None;

    /// <summary>The path of the lexicon, if the corpus has one.</summary>
    public string? Lexicon { get; init; }

    /// <summary>What systems listen for unless they say otherwise, if the corpus has that.</summary>
    public CorpusGrammar? Grammar { get; init; }

    /// <summary>What must be said wherever a figure on this speech is given.</summary>
    public string? Caveat { get; init; }

    /// <summary>Each subfolder is a set.</summary>
    public static SetCollection InFolder(string folder, int threads)
    {
        string[] sets = Directory.Exists(folder) ? Directory.GetDirectories(folder, "*", new EnumerationOptions()) : [];
        string[] Named(string name) => [.. sets.Where(path => Path.GetFileName(path) == name)];
        var (noises, rooms) = (Named(NoisesName), Named(RoomsName));
        sets = [.. sets.Except([.. noises, .. rooms])];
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
            ForTraining = new NoiseFinder(folder: "", NullLogger.Instance).Surroundings(noises, NoisePart.Whole, rooms),
            Grammar = CorpusGrammar.InFolder(folder),
            Caveat = File.Exists(caveat) ? TextFile.Read(caveat).Trim() : null,
        };
    }

    /// <summary>Whether a name fits a pattern, in which * stands for any text and ? for one character.</summary>
    public static bool Fits(string name, string pattern) =>
        name == pattern || FileSystemName.MatchesSimpleExpression(pattern, name, ignoreCase: false);

    /// <summary>The name of the copy of a training set that lacks the development speakers.</summary>
    public static string NameWithoutDevelopment(string name) => name.Replace("train-", "train-nodev-", StringComparison.Ordinal);

    /// <summary>These sets, and a copy of each training set without the speech that also serves for development.</summary>
    public SetCollection AlsoWithout(Func<Utterance, bool> isHeldOut) => this with
    {
        Sets =
        [
            .. Sets,
            .. Matching(["train-*"]).Select(set => set.Part(NameWithoutDevelopment(set.Name), "rest", each => !isHeldOut(each))),
        ],
    };

    /// <summary>The name of a set's files. A name that is fit for a file is kept, whatever others there are.</summary>
    public string FileNameOf(SpeechSet set)
    {
        string[] names = [.. Sets.Select(each => each.Name).OrderBy(name => FileNames.For([name])[0] != name)];
        return FileNames.For(names)[Array.IndexOf(names, set.Name)];
    }

    public SpeechSet? Find(string name) => Sets.FirstOrDefault(set => set.Name == name);

    public SpeechSet[] Matching(IEnumerable<string> patterns) =>
        [.. Sets.Where(set => patterns.Any(pattern => Fits(set.Name, pattern)))];
}
