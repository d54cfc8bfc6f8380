using System.Collections.Concurrent;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using Sound = AsrEngine.Data.Mixing.Noise;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// Makes noisy copies of training speech, each in other conditions: <see cref="RandomNoise"/>, made-up talk, clatter, tones or
/// music, or one of the user's noises, and for some a room.
/// </summary>
/// <param name="speech">The recordings.</param>
/// <param name="given">The user's noises and rooms.</param>
/// <param name="rate">The model's.</param>
/// <param name="pauseSeconds">How long the noise also sounds alone, before and after each recording.</param>
internal sealed class AddedNoise(Corpus speech, Surroundings given, int rate, double pauseSeconds)
{
    private const int Scenes = 8, MadeUpRooms = 64, UtterancesPerTalk = 100;
    private const double GivenShare = 0.5, SteadyShare = 0.5, RoomShare = 0.3;

    // Talk and sudden sounds as loud as the speech leave nothing to learn from. In half of the rooms there is little noise.
    private const double SuddenDecibels = 5, QuietRoomDecibels = 25;

    private static readonly int[] SpeedPercents = [88, 92, 96, 100, 104, 108, 112];

    private readonly RandomNoise _steady = new(rate);
    private readonly ConcurrentDictionary<string, double> _levels = [];
    private readonly Room[] _rooms = [.. Enumerable.Range(0, MadeUpRooms).Select(Room.MadeUp)];
    private readonly Sound[] _sounds =
        [.. Enum.GetValues<SoundKind>().SelectMany(kind => Enumerable.Range(0, Scenes).Select(i => MadeUpNoise.Of(kind, i)))];

    private readonly Sound[] _talk =
    [
        .. Enumerable.Range(0, Math.Clamp(speech.Count / UtterancesPerTalk, 1, 2 * Scenes))
            .Select(seed => Babble.MadeUp(speech, seed)),
    ];

    /// <summary>Whether a copy may be played faster or slower, which makes a new voice of it (Ko et al. 2015).</summary>
    public bool PerturbsSpeed { get; init; }

    /// <summary>The copy with a number, each recording at an SNR in a range of decibels.</summary>
    public Corpus Copy(int number, (double Lowest, double Highest) snr) =>
        new(speech.Name, speech.Select(utterance => utterance with
        {
            Source = new AudioSource(
                utterance.Source.Origin, () => Mix(utterance, snr, new(number, "random-noise", utterance.Id)).Open()),
        }));

    /// <summary>Clips of two seconds with no speech, all at one level. Half are of the user's noises, if any.</summary>
    public Corpus Alone(int clips) => new("the noises", Enumerable.Range(0, clips).Select(clip =>
    {
        const double Level = 0.03;
        SeededRandom random = new(clip, "alone");
        float[] samples = new float[2 * rate];
        Sound sound = given.Noises.Count > 0 && clip % 2 == 0
            ? given.Noises[clip / 2 % given.Noises.Count]
            : random.OneOf(random.Below(3) == 0 ? _talk : _sounds);
        sound.AddTo(samples, rate, Level, random);
        return new Utterance(FormattableString.Invariant($"noise-{clip}"), new Waveform(samples, rate));
    }));

    private Waveform Mix(Utterance utterance, (double Lowest, double Highest) snr, SeededRandom random)
    {
        Waveform audio = utterance.ReadAudio();
        float[] samples = Padded(PerturbsSpeed ? new(audio.Samples, audio.Rate * random.OneOf(SpeedPercents) / 100) : audio);
        double level = _levels.GetOrAdd(utterance.Id, _ => Levels.OfSpeech(Padded(audio), rate))
            * Levels.Amplitude(-random.Uniform(snr.Lowest, snr.Highest));
        if (random.Uniform() < RoomShare)
        {
            samples = random.OneOf(IsGiven(given.Rooms, random) ? given.Rooms : _rooms).Apply(samples, rate);
            level *= Levels.Amplitude(-QuietRoomDecibels * random.Below(2));
        }

        IReadOnlyList<Sound>? kind = IsGiven(given.Noises, random) ? given.Noises
            : random.Uniform() < SteadyShare ? null
            : random.Below(2) == 0 ? _talk : _sounds;
        if (kind is null || samples.Length < 2)
        {
            _steady.AddTo(samples, level, random);
        }
        else
        {
            random.OneOf(kind).AddTo(samples, rate, level * Levels.Amplitude(-SuddenDecibels), random);
        }

        return new(samples, rate);
    }

    private float[] Padded(Waveform audio)
    {
        float[] pause = new float[(int)(pauseSeconds * rate)];
        float[] samples = [.. pause, .. Resampler.Convert(audio, rate).Samples.Span, .. pause];
        Levels.RemoveMean(samples.AsSpan(pause.Length..^pause.Length));
        return samples;
    }

    private static bool IsGiven<T>(IReadOnlyList<T> own, SeededRandom random) => own.Count > 0 && random.Uniform() < GivenShare;
}
