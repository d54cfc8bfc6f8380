using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>A way to make new training speech from old, under <see cref="RandomNoise"/> at SNRs in a range.</summary>
internal sealed record AddedNoise(double LowestDecibels, double HighestDecibels)
{
    private const double PauseSeconds = 0.25;

    /// <summary>Whether the noise also sounds alone for a while, before and after each recording.</summary>
    public bool AddsPauses { get; init; }

    /// <summary>A noisy copy of each recording. Copies with different numbers get different noise.</summary>
    public Corpus Apply(Corpus speech, int rate, int copy) =>
        new(speech.Name, speech.Select(utterance => utterance with
        {
            Source = new AudioSource(
                utterance.Source.Origin, () => Apply(utterance, rate, new(copy, "random-noise", utterance.Id)).Open()),
        }));

    private Waveform Apply(Utterance utterance, int rate, SeededRandom random)
    {
        using AudioStream audio = ((AudioSource)utterance.Source).Open();
        float[] speech = Resampler.Convert(audio.ReadToEnd(), rate).Samples.ToArray();
        Levels.RemoveMean(speech);
        float[] pause = new float[AddsPauses ? (int)(PauseSeconds * rate) : 0], samples = [.. pause, .. speech, .. pause];
        if (samples.Length > 1)
        {
            float[] noise = RandomNoise.Make(samples.Length, rate, random);
            double level = Levels.OfSpeech(samples, rate) * Levels.Amplitude(-random.Uniform(LowestDecibels, HighestDecibels));
            Levels.Add(samples, noise, level / Levels.OfNoise(noise, rate));
        }

        return new(samples, rate);
    }
}
