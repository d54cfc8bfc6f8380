using AsrEngine.Data.Audio;

namespace AsrEngine.Data.Corpora;

/// <summary>Reads a corpus in whichever form it has.</summary>
public static class CorpusReader
{
    /// <summary>Reads the lists of a corpus. Its audio is read only when it is needed.</summary>
    /// <exception cref="InputException">A list is missing or damaged.</exception>
    public static Corpus Read(string path, CorpusOptions? options = null)
    {
        options ??= new();
        return new(path, Directory.Exists(path)
            ? KaldiFolder.Read(path, options)
            : [new(Path.GetFileNameWithoutExtension(path), new AudioSource(path, () => AudioFile.Open(path, options)))]);
    }
}
