namespace AsrEngine.Data.Transcripts;

/// <summary>
/// Finds an utterance's transcript. Failing the very id, it takes the one transcript whose id is the end of the utterance's
/// path, or the reverse, in any letter case. So one "*/name.lab" serves that name in every folder of conditions.
/// </summary>
internal sealed class TranscriptIndex(IReadOnlyList<Transcript> transcripts)
{
    private static readonly string[] Extensions = [".wav", ".flac", ".mp3", ".ogg", ".sph"];

    private readonly Dictionary<string, Transcript> _byId = transcripts.ToDictionary(transcript => transcript.Id);

    /// <summary>For each end of an id ("c", "b/c", "a/b/c"), the transcripts that have it.</summary>
    private ILookup<string, Transcript> ByEnding => field ??= transcripts
        .SelectMany(transcript => Endings(transcript.Id), (transcript, ending) => (transcript, ending))
        .ToLookup(pair => pair.ending, pair => pair.transcript, StringComparer.OrdinalIgnoreCase);

    public Transcript? Find(string id, string? path = null) =>
        _byId.GetValueOrDefault(id) ?? (path is null ? null : ByPath(UtteranceIds.FromPath(Path.GetFullPath(path)))) ?? ByPath(id);

    private Transcript? ByPath(string path)
    {
        string[] endings = [.. Endings(path)];
        foreach (string ending in endings)
        {
            IEnumerable<Transcript> found = ByEnding[ending];
            if (found.Any())
            {
                // An id with folders that the path contradicts belongs to another file, unless it is the corpus's old place.
                Transcript[] fitting = [.. found.Take(100).Where(transcript => Endings(transcript.Id).First().Length == ending.Length)];
                return fitting is [Transcript whole] ? whole
                    : found.Count() == 1 && (ending == endings[0] || ending.Contains('/') || SharesItsFolder) ? found.First()
                    : null;
            }
        }

        return null;
    }

    private bool SharesItsFolder => ByFolder.Count == 1;

    private HashSet<string> ByFolder => field ??= [.. transcripts.Select(transcript => transcript.Id[..(transcript.Id.LastIndexOf('/') + 1)])];

    private static IEnumerable<string> Endings(string id)
    {
        const int MostFolders = 20;
        string[] parts = (Extensions.Contains(Path.GetExtension(id), StringComparer.OrdinalIgnoreCase) ? Path.ChangeExtension(id, null) : id)
            .Split('/');
        return Enumerable.Range(0, parts.Length).TakeLast(MostFolders).Select(first => string.Join('/', parts[first..]));
    }
}
