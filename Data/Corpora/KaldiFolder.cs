using AsrEngine.Data.Audio;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Corpora;

/// <summary>A folder of lists keyed by id: wav.scp, text and utt2spk.</summary>
internal static class KaldiFolder
{
    public static IEnumerable<Utterance> Read(string folder, CorpusOptions options)
    {
        Dictionary<string, string[]> Table(string name) => File.Exists(Path.Combine(folder, name))
            ? TextFile.Lines(Path.Combine(folder, name)).Select(line => line.Fields()).ToDictionary(f => f[0], f => f[1..])
            : [];

        Dictionary<string, string[]> text = Table("text"), speakers = Table("utt2spk");
        foreach (TextLine line in TextFile.Lines(Path.Combine(folder, "wav.scp")))
        {
            string id = line.Fields()[0], path = Path.Combine(folder, line.Text[id.Length..].Trim());
            yield return new(id, new AudioSource(path, () => AudioFile.Open(path, options)))
            {
                Words = text.GetValueOrDefault(id),
                Speaker = speakers.GetValueOrDefault(id)?[0],
            };
        }
    }

    /// <summary>Writes the lists for audio files that exist already. Paths are stored relative to the folder.</summary>
    /// <param name="folder">Where the lists go.</param>
    /// <param name="utterances">The ids, words and speakers.</param>
    /// <param name="audioPath">The path of an utterance's audio: absolute, or from the working directory.</param>
    public static void Write(string folder, IEnumerable<Utterance> utterances, Func<Utterance, string> audioPath)
    {
        Utterance[] sorted = [.. utterances.OrderBy(utterance => utterance.Id, StringComparer.Ordinal)];
        WriteList("text", utterance => utterance.Words is { } words ? string.Join(' ', words) : null);
        WriteList("utt2spk", utterance => sorted.Any(other => other.Speaker is not null) ? utterance.Speaker ?? utterance.Id : null);

        // Last, so that a folder with a wav.scp is complete.
        WriteList("wav.scp", utterance => Path.GetRelativePath(folder, audioPath(utterance)).Replace(Path.DirectorySeparatorChar, '/'));

        void WriteList(string name, Func<Utterance, string?> value)
        {
            string[] lines = [.. sorted.Where(u => value(u) is not null).Select(u => $"{u.Id} {value(u)}".TrimEnd())];
            AtomicFile.WriteText(Path.Combine(folder, name), writer => Array.ForEach(lines, writer.WriteLine));
        }
    }
}
