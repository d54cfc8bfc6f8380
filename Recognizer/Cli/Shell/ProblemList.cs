using AsrEngine.Data;
using AsrEngine.Data.Files;

namespace AsrEngine.Cli.Shell;

/// <summary>Keeps a run's warnings and errors. Only the first few of each kind are shown, and then all go to a file.</summary>
internal sealed class ProblemList
{
    private const string Heading = "# All the warnings and errors of one run of asr.";

    // A message names its file first and ends with the cause or the fix, so its last words tell its kind.
    private const int WordsOfKind = 5;

    private readonly List<(string Line, Listing[] Lists)> _problems = [];
    private readonly Dictionary<string, int> _kinds = [];
    private int _heldBack;

    /// <summary>The run's main output. The file goes beside it, or else into the temporary folder.</summary>
    public string? Output { get; set; }

    /// <summary>Returns whether the line should be shown.</summary>
    public bool Add(string line, IEnumerable<Listing> lists)
    {
        _problems.Add((line, [.. lists.Where(list => list.All.Count > Listing.Shown)]));
        string kind = string.Concat(line.Split(' ').TakeLast(WordsOfKind).SelectMany(word => word.Where(char.IsLetter)));
        bool isShown = (_kinds[kind] = _kinds.GetValueOrDefault(kind) + 1) <= Listing.Shown;
        _heldBack += isShown ? 0 : 1;
        return isShown;
    }

    /// <summary>Writes the file, if anything was cut short, and returns the lines that say so.</summary>
    public string? Conclude()
    {
        if (_heldBack == 0 && _problems.TrueForAll(problem => problem.Lists.Length == 0))
        {
            return null;
        }

        string[] lines =
        [
            .. _problems.OrderBy(problem => problem.Line, StringComparer.Ordinal).SelectMany(problem =>
                problem.Lists.SelectMany(list => list.All, (_, item) => $"    {item}").Prepend(problem.Line)),
        ];
        try
        {
            string path = Place();
            AtomicFile.WriteText(path, writer => Array.ForEach([Heading, .. lines], writer.WriteLine));
            return (_heldBack > 0 ? $"{_heldBack} more like those are not shown. " : "") + $"The whole list is in {path}";
        }
        catch (Exception failure) when (failure is AsrException or IOException or UnauthorizedAccessException)
        {
            return string.Join('\n', ["The whole list follows, since no file can be written for it.", .. lines]);
        }
    }

    private string Place() =>
        Output is not null && $"{Output}.problems.txt" is var beside
        && (!Path.Exists(beside) || File.ReadLines(beside).FirstOrDefault() == Heading)
            ? beside
            : Path.Combine(Directory.CreateTempSubdirectory("asr-").FullName, "problems.txt");
}
