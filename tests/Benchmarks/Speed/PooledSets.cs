using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Decoding.Evaluation;

namespace AsrEngine.Benchmarks.Speed;

/// <summary>Several sets as one Kaldi-style folder, in which each set keeps its own speakers.</summary>
internal sealed class PooledSets
{
    private readonly Utterance[] _utterances;

    public PooledSets(string setsFolder, IEnumerable<string> patterns, string folder)
    {
        _utterances =
        [
            .. patterns.SelectMany(pattern => Directory.GetDirectories(setsFolder, pattern)).Order(StringComparer.Ordinal)
                .SelectMany(set => CorpusReader.Read(Path.GetFullPath(set)), (set, each) => each with
                {
                    Id = $"{Path.GetFileName(set)}_{each.Id}",
                    Speaker = $"{Path.GetFileName(set)}_{each.Speaker}",
                }),
        ];
        KaldiFolder.Write(Folder = folder, _utterances, utterance => utterance.Source.Origin);
        Hours = _utterances.Sum(utterance => AudioFile.Read(utterance.Source.Origin).Seconds) / 3600;
    }

    public string Folder { get; }

    public double Hours { get; }

    /// <summary>The word error rate, in per cent, of what <c>asr decode</c> printed.</summary>
    public double Wer(string output)
    {
        Dictionary<string, string[]> heard = output.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split(' '))
            .ToDictionary(fields => fields[0], fields => fields[1..]);
        return 100.0 * _utterances.Sum(each => WordAligner.Align(each.Words, heard[each.Id]).Counts.Errors)
            / _utterances.Sum(each => each.Words.Count);
    }
}
