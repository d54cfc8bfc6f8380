using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Decoding.Evaluation;

namespace AsrEngine.Benchmarks.Speed;

/// <summary>Several sets as one Kaldi-style folder, in which each set keeps its own speakers.</summary>
internal sealed class PooledSets
{
    public PooledSets(string setsFolder, IEnumerable<string> patterns, string folder, int every = 1)
    {
        static Corpus Read(string set) => CorpusReader.Read(Path.GetFullPath(set));
        Utterances =
        [
            .. patterns.SelectMany(pattern => Directory.GetDirectories(setsFolder, pattern)).Order(StringComparer.Ordinal)
                .SelectMany(set => Read(set).Where((_, i) => i % every == 0), (set, each) => each with
                {
                    Id = $"{Path.GetFileName(set)}_{each.Id}",
                    Speaker = $"{Path.GetFileName(set)}_{each.Speaker}",
                }),
        ];
        KaldiFolder.Write(Folder = folder, Utterances, utterance => utterance.Source.Origin);
        Hours = Utterances.Sum(utterance => AudioFile.Read(utterance.Source.Origin).Seconds) / 3600;
    }

    public Utterance[] Utterances { get; }

    public string Folder { get; }

    public double Hours { get; }

    /// <summary>The word error rate, in per cent, of what <c>asr decode</c> printed.</summary>
    public double Wer(string output)
    {
        Dictionary<string, string[]> heard = output.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .ToDictionary(fields => fields[0], fields => fields[1..]);
        return 100.0 * Utterances.Sum(each => WordAligner.Align(each.Words, heard[each.Id]).Counts.Errors)
            / Utterances.Sum(each => each.Words.Count);
    }
}
