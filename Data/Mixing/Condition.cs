using AsrEngine.Data.Audio;

namespace AsrEngine.Data.Mixing;

/// <summary>What happens to speech on its way to the recognizer: a room, then noise, then a channel. Each is optional.</summary>
/// <param name="Noise">The noise that is added.</param>
/// <param name="Snr">The speech level over the level of the very stretch of noise that is added, in dB.</param>
/// <param name="Channel">The channel.</param>
/// <param name="Room">The room.</param>
internal sealed record Condition(Noise? Noise = null, double Snr = 0, Channel? Channel = null, Room? Room = null)
{
    private const double MostDecibels = 100;

    /// <summary>Every room with every noise at every SNR. A null SNR stands for no noise.</summary>
    public static Condition[] Combinations(
        IReadOnlyList<Noise> noises, IReadOnlyList<double?> snrs, Channel? channel = null, IReadOnlyList<Room>? rooms = null)
    {
        if (noises.Count > 0 ? snrs.Count == 0 : snrs.Any(snr => snr is not null))
        {
            throw new AsrException(noises.Count > 0 ? "Noise needs an SNR, in dB." : "An SNR needs a noise.");
        }

        if (snrs.Any(snr => snr is not (null or (>= -MostDecibels and <= MostDecibels))))
        {
            throw new AsrException("An SNR must lie between -100 and 100 dB. For no noise, say 'clean'.");
        }

        IEnumerable<Condition> dry = noises.Count == 0
            ? [new(Channel: channel)]
            : noises.SelectMany(noise => snrs.Select(snr => new Condition(snr is null ? null : noise, snr ?? 0, channel)));
        return rooms is { Count: > 0 } ? [.. rooms.SelectMany(room => dry.Select(each => each with { Room = room }))] : [.. dry];
    }

    public override string ToString()
    {
        string?[] parts =
        [
            Room is null ? null : $"reverb={Room.Name}",
            Noise is null ? null : FormattableString.Invariant($"noise={Noise.Name} snr={Snr}"),
            Channel is null ? null : "channel",
        ];
        return string.Join(' ', parts.OfType<string>().DefaultIfEmpty("clean"));
    }

    /// <summary>The corrupted speech, rounded to 16 bits.</summary>
    public Waveform Apply(Waveform speech, SeededRandom random)
    {
        int rate = speech.Rate;
        float[] samples = Room?.Apply(speech.Samples.Span, rate) ?? speech.Samples.ToArray();
        if (Noise is not null && samples.Length > 1)
        {
            Noise.AddTo(samples, rate, Levels.OfSpeech(samples, rate) * Levels.Amplitude(-Snr), random);
        }

        Levels.AvoidClipping(samples);
        samples = Channel?.Apply(samples, rate) ?? samples;
        Levels.Quantize(samples);
        return new(samples, rate);
    }
}
