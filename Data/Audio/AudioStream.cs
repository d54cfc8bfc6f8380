namespace AsrEngine.Data.Audio;

/// <summary>One channel of audio, read from start to end, on the scale -1 to 1.</summary>
internal abstract class AudioStream : IDisposable
{
    /// <summary>Samples per second.</summary>
    public abstract int Rate { get; }

    /// <summary>Reads some samples and returns how many, or 0 at the end.</summary>
    public abstract int Read(Span<float> samples);

    public virtual void Dispose()
    {
    }

    public Waveform ReadToEnd()
    {
        List<float> samples = [];
        Span<float> block = stackalloc float[4096];
        for (int count; (count = Read(block)) > 0;)
        {
            samples.AddRange(block[..count]);
        }

        return new(samples.ToArray(), Rate);
    }
}
