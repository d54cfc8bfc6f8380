using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio;

/// <summary>One channel of audio, read from start to end, on the scale -1 to 1.</summary>
internal abstract class AudioStream : IDisposable
{
    /// <summary>Samples per second.</summary>
    public abstract int Rate { get; }

    /// <summary>How many samples are left, where the size of a file vouches for it. A header's word is not enough.</summary>
    public virtual long? SamplesLeft => null;

    /// <summary>Reads some samples and returns how many, or 0 at the end.</summary>
    public abstract int Read(Span<float> samples);

    /// <summary>Passes over samples, or over all that are left if there are fewer.</summary>
    public virtual void Skip(long samples)
    {
        Span<float> block = stackalloc float[4096];
        for (int count = 1; samples > 0 && count > 0; samples -= count)
        {
            count = Read(block[..(int)Math.Min(samples, block.Length)]);
        }
    }

    public virtual void Dispose()
    {
    }

    public Waveform ReadToEnd()
    {
        List<float> samples = [];
        Span<float> block = stackalloc float[4096];
        for (int count; (count = Read(block)) > 0;)
        {
            if (samples.Count > Limits.SamplesInMemory)
            {
                throw new AsrException("The recording is too long to hold in memory. Cut it up with a segments file.");
            }

            samples.AddRange(block[..count]);
        }

        return new(samples.ToArray(), Rate);
    }
}
