using AsrEngine.Cli.Shell;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Results;

/// <summary>What the commands that give a result for each utterance have in common.</summary>
internal static class ResultFiles
{
    /// <summary>Lists the failures, and writes the results unless every one failed.</summary>
    public static ExitCode Deliver(Invocation call, IReadOnlyList<Recognition> results, Action write)
    {
        Recognition[] failed = [.. results.Where(result => result.Error is not null)];
        Array.ForEach(failed, result => call.Log.LogError("{Error}", result.Error));
        if (failed.Length == results.Count)
        {
            return ExitCode.BadInput;
        }

        write();
        return failed.Length > 0 ? ExitCode.SomeFailed : ExitCode.Done;
    }

    /// <summary>Writes a file in a folder for each utterance that has a result.</summary>
    public static void WriteEach(
        string folder, string extension, IEnumerable<Recognition> results, Action<TextWriter, Recognition> write)
    {
        // An id is the user's text, so whatever could make it a path is spelt as in a URL.
        static string FileName(string id) =>
            string.Concat(
                id.Select(letter => letter < ' ' || "/\\:*?\"<>|%".Contains(letter) ? $"%{(int)letter:X2}" : $"{letter}"));

        foreach (Recognition result in results.Where(result => result.Error is null))
        {
            AtomicFile.WriteText(Path.Combine(folder, FileName(result.Id) + extension), output => write(output, result));
        }
    }
}
