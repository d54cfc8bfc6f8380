using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Results;

/// <summary>What the commands that give a result for each utterance have in common.</summary>
internal static class ResultFiles
{
    public static Option<bool> RecordingTimes() => new("--recording-times")
    {
        Description = "For segments of longer recordings, name the recording and count times from its start.",
    };

    /// <summary>Lists the failures, and writes the results unless every one failed.</summary>
    public static ExitCode Deliver(Invocation call, IReadOnlyList<Recognition> results, ExitCode ifAllFail, Action write)
    {
        Recognition[] failed = [.. results.Where(result => result.Error is not null)];
        Array.ForEach(failed, result => call.Log.LogError("{Error}", result.Error));
        if (failed.Length == results.Count)
        {
            return ifAllFail;
        }

        write();
        return failed.Length > 0 ? ExitCode.SomeFailed : ExitCode.Done;
    }

    /// <summary>Claims a file in a folder for each id, and returns their names.</summary>
    public static Dictionary<string, string> ClaimEach(string folder, string extension, FileKind kind, IEnumerable<string> ids)
    {
        string[] distinct = [.. ids.Distinct().Order(StringComparer.Ordinal)];
        Dictionary<string, string> names =
            distinct.Zip(FileNames.Showing(distinct), (id, name) => (id, name + extension)).ToDictionary();
        OutputGuard.ClaimFolder(folder, names.Values.Select(name => (name, kind)));
        return names;
    }

    public static void WriteEach(string folder, IEnumerable<(string Name, Action<TextWriter> Write)> files) =>
        AtomicFolder.Write(
            folder, made => files.ToList().ForEach(file => AtomicFile.WriteText(Path.Combine(made, file.Name), file.Write)));
}
