using AsrEngine.Data.Audio;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Corpora;

/// <summary>Writes a corpus as a Kaldi-style folder that holds its own audio, as 16-bit WAV files.</summary>
internal static class CorpusWriter
{
    /// <summary>Returns the reasons why some utterances could not be read. Those are left out.</summary>
    /// <param name="corpus">What to write.</param>
    /// <param name="folder">Where.</param>
    /// <param name="threads">How many utterances are made at once.</param>
    /// <param name="written">Called after each utterance, from any thread.</param>
    /// <param name="cancel">Stops the work.</param>
    public static IReadOnlyDictionary<string, InputException> Write(
        Corpus corpus, string folder, int threads, Action? written = null, CancellationToken cancel = default)
    {
        Dictionary<string, string> paths = corpus.Zip(FileNames.For(corpus.Select(utterance => utterance.Id)))
            .ToDictionary(each => each.First.Id, each => Path.Combine(folder, "wav", $"{each.Second}.wav"));
        InputException?[] problems = Workers.Map(corpus, threads, utterance =>
        {
            try
            {
                using AudioStream audio = ((AudioSource)utterance.Source).Open();
                WavFile.Write(paths[utterance.Id], audio.ReadToEnd());
                written?.Invoke();
                return null;
            }
            catch (InputException problem) when (problem.Path == utterance.Source.Origin)
            {
                return problem;
            }
        }, cancel);
        if (problems.Length > 0 && problems.All(problem => problem is not null))
        {
            throw problems[0]!;
        }

        KaldiFolder.Write(folder, corpus.Where((_, i) => problems[i] is null), utterance => paths[utterance.Id]);
        return corpus.Zip(problems).Where(each => each.Second is not null)
            .ToDictionary(each => each.First.Id, each => each.Second!);
    }
}
