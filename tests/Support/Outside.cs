using System.Diagnostics.CodeAnalysis;
using Xunit;

namespace AsrEngine.Tests.Support;

/// <summary>
/// Finds what some tests need from outside the repository. A test skips where it is absent,
/// except in CI with the reference data beside the checkout, where it fails.
/// </summary>
public static class Outside
{
    public static string Repository { get; } = FindRepository();

    private static string Shared => Path.GetFullPath(Path.Combine(Repository, "..", "shared"));

    /// <summary>A file or folder of the reference data, such as "formats/expected.tsv".</summary>
    public static string SharedPath(string relative) => Existing(Path.Combine(Shared, relative));

    /// <summary>The folder that holds fsdd, an4 and noise.</summary>
    public static string Corpora() =>
        Existing(Environment.GetEnvironmentVariable("ASR_CORPORA") ?? Path.Combine(Shared, "corpora"));

    /// <summary>The full path of a program on the PATH.</summary>
    public static string Program(string name)
    {
        string? found = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name))
            .FirstOrDefault(File.Exists);
        if (found is null)
        {
            Missing($"{name} is not installed");
        }

        return found;
    }

    [DoesNotReturn]
    public static void Missing(string reason)
    {
        if (!string.IsNullOrEmpty(Environment.GetEnvironmentVariable("CI")) && Directory.Exists(Shared))
        {
            Assert.Fail(reason);
        }

        Assert.Skip(reason);
    }

    private static string Existing(string path)
    {
        if (!Path.Exists(path))
        {
            Missing($"{path} is not there");
        }

        return path;
    }

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "AsrEngine.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}
