using System.Collections.Concurrent;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Data.Audio;

/// <summary>How one sample is stored.</summary>
public enum SampleEncoding
{
    /// <summary>16-bit integers.</summary>
    Signed16,

    /// <summary>8-bit integers.</summary>
    Signed8,

    /// <summary>8-bit integers with silence at 128.</summary>
    Unsigned8,

    /// <summary>24-bit integers in three bytes.</summary>
    Signed24,

    /// <summary>32-bit integers.</summary>
    Signed32,

    /// <summary>64-bit integers.</summary>
    Signed64,

    /// <summary>Single-precision numbers on the scale -1 to 1.</summary>
    SinglePrecision,

    /// <summary>Double-precision numbers on the scale -1 to 1.</summary>
    DoublePrecision,

    /// <summary>G.711 mu-law.</summary>
    MuLaw,

    /// <summary>G.711 A-law.</summary>
    ALaw,
}

/// <summary>The layout of uncompressed samples.</summary>
/// <param name="Rate">Samples per second in each channel.</param>
/// <param name="Encoding">How one sample is stored.</param>
/// <param name="BigEndian">Whether a sample's most significant byte comes first.</param>
/// <param name="Channels">The number of interleaved channels.</param>
public sealed record PcmFormat(
    int Rate, SampleEncoding Encoding = SampleEncoding.Signed16, bool BigEndian = false, int Channels = 1);

/// <summary>How to read audio files.</summary>
public record AudioOptions
{
    /// <summary>
    /// The channel to read from a file that has several, counted from 0. Null means channel 0, unless that is all but silent.
    /// </summary>
    public int? Channel { get; init; }

    /// <summary>The layout of files that have no header, or null to refuse them.</summary>
    public PcmFormat? Raw { get; init; }

    /// <summary>Where warnings go, such as that a file is cut short.</summary>
    public ILogger Logger { get; init; } = NullLogger.Instance;

    /// <summary>Whether the recording is an entry of an archive, so that what follows it is no part of it.</summary>
    internal bool IsInArchive { get; init; }

    internal OptionSpelling Spelling { get; init; } = OptionSpelling.InCode;

    /// <summary>The warnings given so far, if each is to be given once. Training reads a corpus's files many times.</summary>
    internal ConcurrentDictionary<(ILogger Logger, string Path, string Problem), bool>? Warned { get; init; }

    internal void Warn(ByteReader input, string problem)
    {
        if (Warned?.TryAdd((Logger, input.Path, problem), true) != false)
        {
            Logger.LogWarning("{Path}: {Problem}", input.Path, problem);
        }
    }
}

/// <summary>How advice names the options: as the person who reads it would set them.</summary>
internal sealed record OptionSpelling(Func<int, string> Channel, string Raw, string AllowPipes)
{
    public static OptionSpelling InCode { get; } =
        new(channel => $"the option Channel = {channel}", "the option Raw = new PcmFormat(8000)", "the option AllowPipes");
}
