using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Data.Mixing;

/// <summary>What to add to speech. Each room with each noise at each SNR is one condition.</summary>
public sealed record MixingOptions
{
    /// <summary>
    /// Recordings of noise, folders of them, or generated noises by name, such as <c>pink</c> or <c>band:300-900</c>.
    /// <c>babble:SPEECH</c> makes babble from a corpus, and <c>events:FOLDER</c> joins each folder's clips into one noise.
    /// </summary>
    public IReadOnlyList<string> Noises { get; init; } = [];

    /// <summary>The speech level over the noise level, in dB from -100 to 100. Positive infinity stands for no noise.</summary>
    public IReadOnlyList<double> Snrs { get; init; } = [];

    /// <summary>
    /// Which part of each noise is used. Noise needs it, since any default would give training and test the same sound.
    /// </summary>
    public NoisePart? Part { get; init; }

    /// <summary>Measured rooms: recordings of impulse responses, or folders of them.</summary>
    public IReadOnlyList<string> Rooms { get; init; } = [];

    /// <summary>Simulated rooms: for each, the time that sound takes to decay by 60 dB, up to 10 seconds.</summary>
    public IReadOnlyList<double> DecaySeconds { get; init; } = [];

    /// <summary>A channel that speech and noise pass through together, or null for none.</summary>
    public Channel? Channel { get; init; }

    /// <summary>The same seed gives the same audio.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>Where warnings and notes go.</summary>
    public ILogger Logger { get; init; } = NullLogger.Instance;
}
