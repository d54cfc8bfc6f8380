using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora.Forms;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Corpora;

/// <summary>Writes a corpus as a Kaldi-style folder that holds its own audio, as 16-bit WAV files.</summary>
internal static class CorpusWriter
{
    private static readonly string[] Lists = ["wav.scp", "text", "utt2spk"];

    /// <summary>Refuses a folder in which the corpus would replace an input, or a corpus that is not an earlier run's.</summary>
    /// <param name="corpus">What will be written.</param>
    /// <param name="folder">Where.</param>
    /// <param name="isOurs">Whether the ids that the folder has now show it to be an earlier run's.</param>
    /// <returns>That run's files, named from the folder.</returns>
    public static string[] Claim(Corpus corpus, string folder, Func<string[], bool> isOurs)
    {
        OutputGuard.ClaimFolder(folder, []);
        string script = Path.Combine(folder, Lists[0]);
        string[] ids = [.. File.Exists(script) ? File.ReadLines(script).Select(line => line.Split(' ')[0]) : []];
        string[] earlier = [.. Lists, .. AudioNames(ids)];
        string[] taken =
        [
            .. earlier.Union(AudioNames(corpus.Select(utterance => utterance.Id))).Append("segments").Append("feats.scp")
                .Where(name => File.Exists(Path.Combine(folder, name))),
        ];
        if (ids.Length == 0 && Directory.Exists(folder))
        {
            // A wav.scp would hide the recordings of a folder tree from every reader.
            taken = [.. taken.Union(Directory.GetFiles(folder).Where(FileProbe.HasAudioExtension)
                .Select(path => Path.GetFileName(path)))];
        }

        if (RealPath.Comparer.Equals(RealPath.Of(folder), RealPath.Of(corpus.Name)))
        {
            throw new InputException(folder, "is both read and written, so the corpus would be lost. Choose another folder.");
        }

        Array.ForEach(taken, name => OutputGuard.CheckIsNoInput(Path.Combine(folder, name)));
        return taken.Length == 0 || (ids.Length > 0 && isOurs(ids) && !taken.Except([.. earlier, "feats.scp"]).Any())
            ? earlier
            : throw new InputException(
                folder,
                $"holds another corpus ({Listing.Some(taken)}), which would be lost. Choose another folder, or delete this one.");
    }

    /// <summary>Returns the reasons why some utterances could not be read. Those are left out.</summary>
    /// <param name="corpus">What to write.</param>
    /// <param name="folder">Where.</param>
    /// <param name="threads">How many utterances are made at once.</param>
    /// <param name="written">Called after each utterance, from any thread.</param>
    /// <param name="cancel">Stops the work.</param>
    public static IReadOnlyDictionary<string, InputException> Write(
        Corpus corpus, string folder, int threads, Action? written = null, CancellationToken cancel = default)
    {
        Dictionary<string, string> paths = corpus.Zip(AudioNames(corpus.Select(utterance => utterance.Id)))
            .ToDictionary(each => each.First.Id, each => Path.Combine(folder, each.Second));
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

    private static IEnumerable<string> AudioNames(IEnumerable<string> ids) =>
        FileNames.For(ids).Select(name => Path.Combine("wav", $"{name}.wav"));
}
