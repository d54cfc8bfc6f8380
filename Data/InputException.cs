namespace AsrEngine.Data;

/// <summary>A file that is missing, damaged or not what it should be.</summary>
/// <param name="path">The file at fault.</param>
/// <param name="problem">What is wrong with it, and the fix.</param>
/// <param name="line">The line at fault, counted from 1, if the file is text.</param>
/// <param name="cause">The failure underneath, if any.</param>
public sealed class InputException(string path, string problem, int? line = null, Exception? cause = null)
    : AsrException(line is null ? $"{path}: {problem}" : $"{path}:{line}: {problem}", cause)
{
    /// <summary>The file at fault.</summary>
    public string Path { get; } = path;

    /// <summary>The line at fault, counted from 1, if the file is text.</summary>
    public int? Line { get; } = line;

    internal string Problem { get; } = problem;
}
