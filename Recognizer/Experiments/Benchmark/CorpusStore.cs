using AsrEngine.Data;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Experiments.Benchmark;

/// <summary>A corpus on disk, and the digest of what is really there.</summary>
internal sealed record StoredCorpus(CorpusSource Source, string Folder, string Digest)
{
    /// <summary>The paths of the files that are used, in order.</summary>
    public IEnumerable<string> Files => Source.Files(Folder).Select(file => Path.Combine(Folder, file));
}

/// <summary>Finds the public corpora in the given places or in the cache, and otherwise downloads them into the cache.</summary>
internal sealed class CorpusStore(IReadOnlyList<string> places, string cache, ILogger log, CancellationToken cancel = default)
{
    private readonly Dictionary<CorpusSource, StoredCorpus> _checked = [];

    /// <summary>The longest wait for a server that has gone quiet.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Shows how far a download has come.</summary>
    public IProgress<WorkProgress>? Progress { get; init; }

    /// <summary>Looks in <paramref name="folder"/>, then in ASR_CORPORA, then in the user's cache.</summary>
    public static CorpusStore Standard(
        string? folder, ILogger log, CancellationToken cancel, IProgress<WorkProgress>? progress = null)
    {
        string caches = Variable("XDG_CACHE_HOME") ?? (OperatingSystem.IsWindows()
            ? Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData)
            : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache"));
        string?[] places = [folder, Variable("ASR_CORPORA")];
        string cache = Path.Combine(caches, "asrengine", "corpora");
        return new([.. places.OfType<string>()], cache, log, cancel) { Progress = progress };
    }

    public StoredCorpus[] Get(params CorpusSource[] sources)
    {
        CorpusSource[] missing = [.. sources.Where(source => Find(source) is null)];
        foreach (var (index, source) in missing.Index())
        {
            log.LogInformation("Downloading {Name} from {Address} into {Cache}", source.Name, source.Archive, cache);
            try
            {
                new CorpusDownload(source, Path.Combine(cache, source.Name), Patience, Progress, cancel).Fetch();
            }
            catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
            {
                throw new AsrException(
                    $"{source.Name} could not be downloaded: {failure.Message}. {ByHand(missing[index..])}", failure);
            }
        }

        return [.. sources.Select(source => _checked.GetValueOrDefault(source) ?? (_checked[source] = Checked(source)))];
    }

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    private static string ByHand(IEnumerable<CorpusSource> sources) =>
        "To do it by hand, lay out a folder DIR as below, then pass --corpora DIR or set ASR_CORPORA." + string.Concat(
            sources.Select(source =>
                $"\n  DIR/{source.Name}/ holds {source.Contents}"
                + $"\n    from {(source.Inside.Length > 0 ? source.Inside : "the top folder")} of {source.Archive}"));

    private string? Find(CorpusSource source) =>
        places.Append(cache).Select(place => Path.Combine(place, source.Name)).FirstOrDefault(source.IsIn);

    private StoredCorpus Checked(CorpusSource source)
    {
        string folder = Find(source)!, digest = source.Digest(folder);
        if (digest != (source.Sha256 ?? digest))
        {
            log.LogWarning("{Folder} differs from the published corpus, so results will differ from the benchmark's.", folder);
        }

        return new(source, folder, digest);
    }
}
