using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio;

/// <summary>
/// Audio in one format, from its header to its last sample. Most files are one part, and files joined end to end are several.
/// A part consumes no byte of what follows it.
/// </summary>
/// <remarks>Damage throws <see cref="InvalidDataException"/>.</remarks>
internal abstract class AudioPart(ByteReader input, AudioOptions options)
{
    /// <summary>The container and encoding, for people to read.</summary>
    public abstract string Format { get; }

    public abstract int Rate { get; }

    public abstract int Channels { get; }

    /// <summary>The size of a stored sample, or 0 if the format is lossy.</summary>
    public virtual int Bits => 0;

    public virtual bool IsFloatingPoint => false;

    protected ByteReader Input => input;

    protected AudioOptions Options => options;

    /// <summary>Frames at the start that are the codec's delay, and not the recording. <see cref="Trim"/> drops them.</summary>
    protected long Delay { get; set; }

    /// <summary>Refuses a header that no real recording has, before anything is sized by it.</summary>
    public static void CheckLayout(ByteReader input, long rate, long channels)
    {
        if (rate is < Limits.LowestRate or > Limits.HighestRate)
        {
            throw input.Error(FormattableString.Invariant(
                $"its rate, {rate} Hz, is outside the limits of {Limits.LowestRate} to {Limits.HighestRate} Hz."));
        }

        if (channels is < 1 or > Limits.Channels)
        {
            throw input.Error(
                FormattableString.Invariant($"it claims {channels} channels; the limits are 1 to {Limits.Channels}."));
        }
    }

    public static void Require(bool isValid)
    {
        if (!isValid)
        {
            throw new InvalidDataException();
        }
    }

    /// <summary>Whole frames, channels interleaved. A block may be empty, and is valid until the next is asked for.</summary>
    public abstract IEnumerable<Memory<float>> Blocks();

    protected void Warn(string problem) => options.Warn(input, problem);

    protected void WarnCutShort() => Warn("the file is cut short. Reading the audio that is there.");

    /// <summary>The first <paramref name="frames"/> frames of a block, less what is left of the delay.</summary>
    protected Memory<float> Trim(Memory<float> block, long frames)
    {
        int end = (int)Math.Clamp(frames, 0, block.Length / Channels), start = (int)Math.Min(Delay, end);
        Delay -= start;
        return block[(start * Channels)..(end * Channels)];
    }
}
