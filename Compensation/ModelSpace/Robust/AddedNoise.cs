using System.Collections.Concurrent;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>Makes noisy copies of training speech, under <see cref="RandomNoise"/> that differs for every copy.</summary>
/// <param name="speech">The recordings.</param>
/// <param name="rate">The model's.</param>
/// <param name="pauseSeconds">How long the noise also sounds alone, before and after each recording.</param>
internal sealed class AddedNoise(Corpus speech, int rate, double pauseSeconds)
{
    private readonly RandomNoise _noise = new(rate);
    private readonly ConcurrentDictionary<string, double> _levels = [];

    /// <summary>The copy with a number, each recording at an SNR in a range of decibels.</summary>
    public Corpus Copy(int number, (double Lowest, double Highest) snr) =>
        new(speech.Name, speech.Select(utterance => utterance with
        {
            Source = new AudioSource(
                utterance.Source.Origin, () => Mix(utterance, snr, new(number, "random-noise", utterance.Id)).Open()),
        }));

    private Waveform Mix(Utterance utterance, (double Lowest, double Highest) snr, SeededRandom random)
    {
        using AudioStream audio = ((AudioSource)utterance.Source).Open();
        float[] pause = new float[(int)(pauseSeconds * rate)];
        float[] samples = [.. pause, .. Resampler.Convert(audio.ReadToEnd(), rate).Samples.Span, .. pause];
        Levels.RemoveMean(samples.AsSpan(pause.Length..^pause.Length));
        double level = _levels.GetOrAdd(utterance.Id, _ => Levels.OfSpeech(samples, rate));
        _noise.AddTo(samples, level * Levels.Amplitude(-random.Uniform(snr.Lowest, snr.Highest)), random);
        return new(samples, rate);
    }
}
