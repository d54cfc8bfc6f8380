using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Data.Tests.Corpora;

/// <summary>A folder for recordings that are known by their lengths.</summary>
public abstract class CorpusFolder : IDisposable
{
    protected TempFolder Folder { get; } = new();

    protected WarningLog Log { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static float[] Samples(Utterance utterance)
    {
        using AudioStream audio = ((AudioSource)utterance.Source).Open();
        return audio.ReadToEnd().Samples.ToArray();
    }

    /// <summary>Writes a ramp: sample i is i steps of 16-bit audio.</summary>
    protected string Recording(string name, int samples)
    {
        WavFile.Write(Folder[name], new(Enumerable.Range(0, samples).Select(i => i / 32768f).ToArray(), 8000));
        return Folder[name];
    }

    protected Corpus Read(string name, CorpusOptions? options = null) =>
        CorpusReader.Read(Path.Combine(Folder.Root, name), (options ?? new()) with { Logger = Log });

    /// <summary>"id:samples:speaker:words" for each utterance.</summary>
    protected string Summary(string name, CorpusOptions? options = null) => string.Join(
        '|', Read(name, options)
        .Select(each => $"{each.Id}:{Samples(each).Length}:{each.Speaker}:{string.Join(' ', each.Words ?? ["?"])}"));

    protected string Refusal(string name) => Assert.Throws<InputException>(() => Read(name)).Message;
}
