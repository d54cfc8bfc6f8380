using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Data.Features.Detection;

/// <summary>The parts of a recording that an <see cref="Excerpt"/> joins, in order. Times are in samples.</summary>
internal sealed record Timeline((long Start, int Length)[] Parts)
{
    public long Start => Parts[0].Start;

    public long End => Parts[^1].Start + Parts[^1].Length;

    /// <summary>That of the excerpt.</summary>
    public long Length => Parts.Sum(part => (long)part.Length);

    public static Timeline Join(IEnumerable<Timeline> all) => new([.. all.SelectMany(each => each.Parts)]);

    /// <summary>Reads a recording once more, for the audio of some excerpts.</summary>
    /// <param name="source">The recording.</param>
    /// <param name="excerpts">In order.</param>
    /// <param name="rate">That in which they count their samples.</param>
    /// <param name="wantedRate">That of the audio.</param>
    public static IEnumerable<Waveform> Read(AudioSource source, IEnumerable<Timeline> excerpts, int rate, int wantedRate)
    {
        using AudioStream audio = source.Open();
        long position = 0;
        long Own(long sample) => sample * audio.Rate / rate;
        foreach (Timeline excerpt in excerpts)
        {
            float[] samples = new float[excerpt.Parts.Sum(part => Own(part.Start + part.Length) - Own(part.Start))];
            int done = 0;
            foreach (var (start, length) in excerpt.Parts)
            {
                audio.Skip(Own(start) - position);
                position = Own(start + length);
                int end = done + (int)(position - Own(start));
                while (done < end && audio.Read(samples.AsSpan(done..end)) is var count and > 0)
                {
                    done += count;
                }
            }

            yield return Resampler.Convert(new(samples, audio.Rate), wantedRate);
        }
    }

    /// <summary>How much later a sample of the excerpt lies in the recording.</summary>
    public long Delay(long sample)
    {
        long before = 0;
        foreach (var (start, length) in Parts.AsSpan(..^1))
        {
            if (sample < before + length)
            {
                return start - before;
            }

            before += length;
        }

        return Parts[^1].Start - before;
    }
}
