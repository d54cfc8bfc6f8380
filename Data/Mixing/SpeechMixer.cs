using System.Globalization;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Data.Mixing;

/// <summary>
/// Passes speech through a room, adds noise, and passes both through a channel. The result has the rate, length and timing of
/// the speech, so the two are stereo data. It is rounded to 16 bits, and scaled down if it would clip.
/// </summary>
/// <remarks>Safe to use from many threads at once. Make one and keep it, since it loads each noise only once.</remarks>
public sealed class SpeechMixer
{
    private readonly int _seed;

    /// <summary>Prepares a mixer.</summary>
    /// <exception cref="AsrException">A noise or a room cannot be found, or a setting is out of range.</exception>
    public SpeechMixer(MixingOptions options)
        : this(options, isPartAskedFor: false)
    {
    }

    internal SpeechMixer(MixingOptions options, bool isPartAskedFor)
    {
        if (options.Channel is { } channel
            && !(channel.LowHertz >= 0 && channel.HighHertz > channel.LowHertz && channel.Gain is > 0 and <= 1000))
        {
            throw new AsrException("A channel needs edges with 0 <= low < high, and a gain above 0 and up to 1000.");
        }

        NoisePart Part() => options.Part ?? throw new AsrException(
            "Say which Part of each noise to use: the first half for training, and the second for testing.");
        NoiseFinder finder = new(folder: "", options.Logger);
        IEnumerable<string> rooms =
            options.Rooms.Concat(options.DecaySeconds.Select(seconds => seconds.ToString(CultureInfo.InvariantCulture)));
        Conditions = Condition.Combinations(
            [
                .. options.Noises.SelectMany(finder.Noises)
                    .Select(noise => noise with { Part = Part(), IsPartAskedFor = isPartAskedFor }),
            ],
            [.. options.Snrs.Select(snr => double.IsPositiveInfinity(snr) ? (double?)null : snr)],
            options.Channel,
            [.. rooms.SelectMany(finder.Rooms)]);
        _seed = options.Seed;
    }

    internal Condition[] Conditions { get; }

    /// <summary>Mixes one recording.</summary>
    /// <param name="speech">The clean speech.</param>
    /// <param name="id">With the seed, it chooses the condition and the stretch of noise. Give each recording its own.</param>
    /// <exception cref="AsrException">The rate is out of range, a sample is not finite, or the noise is silent.</exception>
    public Waveform Mix(Waveform speech, string id = "audio") =>
        Conditions[new SeededRandom(_seed, "condition", id).Below(Conditions.Length)]
            .Apply(speech.Checked(id), new(_seed, "", id));

    /// <summary>
    /// Spreads the conditions over a corpus in equal shares, and keeps its ids, speakers and words. An utterance is mixed each
    /// time that it is read, to the same samples.
    /// </summary>
    /// <exception cref="InputException">The corpus holds features, not audio.</exception>
    public Corpus Mix(Corpus speech) => Spread(speech).Mixed;

    internal Mixer Spread(Corpus speech) => new(speech, Conditions, _seed);
}
