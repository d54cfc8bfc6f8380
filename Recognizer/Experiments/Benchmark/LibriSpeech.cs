using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;

namespace AsrEngine.Experiments.Benchmark;

/// <summary>One part of LibriSpeech, under its own ids. The words are in lower case, as in CMU's dictionary.</summary>
internal sealed class LibriSpeech(StoredCorpus part)
{
    private readonly IGrouping<string, Utterance>[] _readers =
    [
        .. part.Files.Where(path => path.EndsWith(".trans.txt", StringComparison.Ordinal))
            .SelectMany(TextFile.Lines).Select(Read)
            .GroupBy(utterance => utterance.Speaker!)
            .OrderBy(reader => TextFile.Count(reader.Key)),
    ];

    /// <summary>The utterances of a range of the speakers, who are in order of number.</summary>
    public Corpus Readers(Range range)
    {
        int Place(Index index) => Math.Min(index.GetOffset(_readers.Length), _readers.Length);
        return new(part.Folder, _readers[Place(range.Start)..Place(range.End)].SelectMany(reader => reader));
    }

    private static Utterance Read(TextLine line)
    {
        (string id, string words) = line.KeyAndValue();
        string path = Path.Combine(Path.GetDirectoryName(line.Path)!, $"{id}.flac");
        return new(id, new AudioSource(path, () => AudioFile.Open(path)))
        {
            Speaker = id.Split('-')[0],
            Words = TextFile.Words(words.ToLowerInvariant()),
        };
    }
}
