using AsrEngine.Data.Corpora.Forms;
using AsrEngine.Data.Files;
using AsrEngine.Data.Transcripts;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Data.Corpora;

/// <summary>A folder of lists keyed by id: wav.scp or feats.scp, and perhaps text, utt2spk and segments.</summary>
internal static class KaldiFolder
{
    /// <summary>The list of a folder's audio, or failing that of its features, or null if it has neither.</summary>
    public static string? ScriptOf(string folder) => List(folder, "wav.scp") ?? List(folder, "feats.scp");

    /// <summary>One of the folder's lists. Windows editors add ".txt" to a name unasked.</summary>
    public static string? List(string folder, string name) =>
        Array.Find([Path.Combine(folder, name), Path.Combine(folder, name + ".txt")], File.Exists);

    /// <summary>Whether a file is one of the lists that describe the audio of a folder.</summary>
    public static bool IsListOfFolder(string path) =>
        Path.GetFileName(path) is "text" or "text.txt" or "utt2spk" or "spk2utt" or "segments"
        && ScriptOf(Path.GetDirectoryName(path) ?? "") is not null;

    /// <summary>The utterances of a script, with the speakers and segments that are listed beside it.</summary>
    public static IEnumerable<Entry> Read(string script, CorpusOptions options)
    {
        string folder = Path.GetDirectoryName(script) ?? "";
        List<Entry> entries = [.. KaldiScript.Read(script, options)];
        if (script == List(folder, "wav.scp") && List(folder, "segments") is { } segments)
        {
            entries = [.. Segments(segments, entries.ToDictionary(recording => recording.Id))];
        }

        if (List(folder, "utt2spk") is not { } list)
        {
            return entries;
        }

        Dictionary<string, string> speakers = ReadSpeakers(list);
        if (entries.Select(entry => entry.Id).Where(id => !speakers.ContainsKey(id)).ToList() is { Count: > 0 } unknown)
        {
            options.Logger.LogWarning("{Path} names no speaker for {Ids}.", list, Listing.Some(unknown));
        }

        return entries.Select(entry => entry with { Speaker = speakers.GetValueOrDefault(entry.Id) });
    }

    public static Dictionary<string, string> ReadSpeakers(string utt2spk)
    {
        IdRegister register = new();
        return TextFile.Lines(utt2spk).ToDictionary(
            line => register.Add(line.KeyAndValue().Key, line),
            line => line.Fields() is [_, string speaker]
                ? speaker
                : throw line.Error("the line should give an id, then a speaker."));
    }

    /// <summary>Writes the lists for audio files that exist already. Paths are stored relative to the folder.</summary>
    /// <param name="folder">Where the lists go.</param>
    /// <param name="utterances">The ids, words and speakers.</param>
    /// <param name="audioPath">The path of an utterance's audio: absolute, or from the working directory.</param>
    public static void Write(string folder, IEnumerable<Utterance> utterances, Func<Utterance, string> audioPath)
    {
        Utterance[] sorted = [.. utterances.OrderBy(utterance => utterance.Id, StringComparer.Ordinal)];
        bool hasSpeakers = sorted.Any(utterance => utterance.Speaker is not null);
        WriteList("text", utterance => utterance.Words is { } words ? string.Join(' ', words) : null);
        WriteList("utt2spk", utterance => hasSpeakers ? utterance.Speaker ?? utterance.Id : null);

        // Last, so that a folder with a wav.scp is complete.
        WriteList(
            "wav.scp", utterance => Path.GetRelativePath(folder, audioPath(utterance)).Replace(Path.DirectorySeparatorChar, '/'));

        void WriteList(string name, Func<Utterance, string?> value)
        {
            string path = Path.Combine(folder, name);
            string[] lines =
                [.. sorted.Where(each => value(each) is not null).Select(each => $"{each.Id} {value(each)}".TrimEnd())];
            if (lines.Length > 0)
            {
                AtomicFile.WriteText(path, writer => Array.ForEach(lines, writer.WriteLine));
            }
        }
    }

    private static IEnumerable<Entry> Segments(string list, Dictionary<string, Entry> recordings)
    {
        IdRegister register = new();
        foreach (TextLine line in TextFile.Lines(list))
        {
            if (line.Fields() is not [string id, string name, string start, string end, .. { Length: <= 1 } channel])
            {
                throw line.Error("the line should give an id, a recording, a start, an end and perhaps a channel.");
            }

            Entry recording = recordings.GetValueOrDefault(name)
                ?? throw line.Error($"wav.scp has no recording '{Listing.Brief(name)}'.");
            yield return recording with
            {
                Id = register.Add(id, line),
                Recording = name,
                Stretch = Stretch.Parse(start, end, line),
                Channel = channel is not [string number] ? null
                    : TextFile.Count(number) is < Limits.Channels and long known ? (int)known
                    : throw line.Error($"'{Listing.Brief(number)}' is not a channel. Give its number, counted from 0."),
            };
        }
    }
}
