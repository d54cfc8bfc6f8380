namespace AsrEngine.Data.Transcripts;

/// <summary>
/// Finds an utterance's transcript. Failing the very id, it takes the one transcript whose id is the end of the utterance's
/// path, or the reverse, in any letter case. So one "*/name.lab" serves that name in every folder of conditions.
/// </summary>
internal sealed class TranscriptIndex(IReadOnlyList<Transcript> transcripts)
{
    private const int MostFolders = 20;

    private static readonly string[] Extensions = [".wav", ".flac", ".mp3", ".ogg", ".sph"];

    private readonly Dictionary<string, Transcript> _byId = transcripts.ToDictionary(transcript => transcript.Id);

    private ILookup<string, Transcript> ByLooseId => field ??=
        transcripts.ToLookup(transcript => WithoutExtension(transcript.Id), StringComparer.OrdinalIgnoreCase);

    private ILookup<string, Transcript> ByEnding => field ??= transcripts
        .SelectMany(transcript => Endings(transcript.Id), (transcript, ending) => (transcript, ending))
        .ToLookup(pair => pair.ending, pair => pair.transcript, StringComparer.OrdinalIgnoreCase);

    private HashSet<string> Folders => field ??= [.. transcripts.Select(each => each.Id[..(each.Id.LastIndexOf('/') + 1)])];

    public Transcript? Find(string id, string? path = null) =>
        _byId.GetValueOrDefault(id) ?? (path is null ? null : ByPath(FullId(path))) ?? ByPath(id);

    /// <summary>
    /// The transcript of each utterance. One that names a folder is given to none in another folder, if the named folder is in
    /// the corpus too: ann/001 is not bob/001.
    /// </summary>
    public Transcript?[] Match(IReadOnlyList<(string Id, string? Path)> utterances)
    {
        string?[] folders = [.. utterances.Select(each => FolderOf(each.Path is null ? each.Id : FullId(each.Path)))];
        HashSet<string?> present = new(folders, StringComparer.OrdinalIgnoreCase);
        return
        [
            .. utterances.Select((each, i) => Find(each.Id, each.Path) is { } found
                && (found.Id == each.Id || FolderOf(found.Id) is not { } named || !present.Contains(named)
                    || named.Equals(folders[i], StringComparison.OrdinalIgnoreCase))
                ? found
                : null),
        ];
    }

    private static string FullId(string path) => UtteranceIds.FromPath(Path.GetFullPath(path));

    private static string? FolderOf(string id) => id.Split('/') is [.., string folder, _] ? folder : null;

    private static string WithoutExtension(string id) =>
        Extensions.Contains(Path.GetExtension(id), StringComparer.OrdinalIgnoreCase) ? Path.ChangeExtension(id, null) : id;

    /// <summary>"a/b/c", "b/c" and "c".</summary>
    private static string[] Endings(string id)
    {
        string[] parts = WithoutExtension(id).Split('/');
        return [.. Enumerable.Range(0, parts.Length).TakeLast(MostFolders).Select(first => string.Join('/', parts[first..]))];
    }

    private static Transcript? Only(IEnumerable<Transcript> found) => found.Count() == 1 ? found.First() : null;

    private Transcript? ByPath(string path)
    {
        string[] endings = Endings(path);
        if (Array.Find(endings, ByEnding.Contains) is not { } shared)
        {
            return null;
        }

        // Ids with other folders than the path's may be from the corpus's old place. They may also be other speakers' files
        // of the same name, so the name alone counts only if all the transcripts are in one folder.
        bool isTelling = shared == endings[0] || shared.Contains('/') || Folders.Count == 1;
        return Only(ByLooseId[shared]) ?? (isTelling ? Only(ByEnding[shared]) : null);
    }
}
