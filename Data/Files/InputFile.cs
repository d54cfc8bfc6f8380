namespace AsrEngine.Data.Files;

/// <summary>Opens files for reading, and says plainly why when it cannot.</summary>
internal static class InputFile
{
    /// <summary>The path that stands for standard input.</summary>
    public const string StandardInput = "-";

    /// <summary>An unbuffered stream, which cannot seek if the path is a pipe.</summary>
    public static Stream Open(string path)
    {
        Stream stream = OpenToLook(path);
        try
        {
            OutputGuard.Reads(path);
            return stream;
        }
        catch (AsrException)
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>Opens a file only to see what kind it is. That does not make it an input of the run.</summary>
    public static Stream OpenToLook(string path)
    {
        if (path == StandardInput)
        {
            return Console.OpenStandardInput();
        }

        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string problem = failure switch
            {
                FileNotFoundException or DirectoryNotFoundException => "no such file. Check the path.",
                UnauthorizedAccessException when Directory.Exists(path) => "is a folder, where a file is needed.",
                UnauthorizedAccessException => "permission to read it is denied.",
                ArgumentException => "is not a valid path.",
                _ => $"cannot be read. {failure.Message}",
            };
            throw new InputException(path.Length == 0 ? "''" : path, problem, cause: failure);
        }
    }
}
