using AsrEngine.Data.Audio;

namespace AsrEngine.Data.Mixing;

/// <summary>Short clips, such as barks or knocks, joined into one noise: each without its padding, all at the same RMS.</summary>
internal static class EventNoise
{
    // A lossy codec turns zeros into samples that merely round to zero in 16 bits.
    private const float Silent = 0.5f / 32768;
    private const int BlocksPerSecond = 100;

    public static Noise Of(string name, IReadOnlyList<string> clips) =>
        new(name, "events", clips, rate => [.. clips.SelectMany(clip => Sound(AudioFile.Read(clip), rate))]);

    private static float[] Sound(Waveform clip, int rate)
    {
        List<float> kept = [];
        foreach (float[] block in clip.Samples.ToArray().Chunk(clip.Rate / BlocksPerSecond))
        {
            kept.AddRange(Array.Exists(block, sample => Math.Abs(sample) >= Silent) ? block : []);
        }

        float[] sound = Resampler.Convert(new(kept.ToArray(), clip.Rate), rate).Samples.ToArray();
        Levels.RemoveMean(sound);
        Levels.Scale(sound, Levels.Rms(sound) is > 0 and var level ? 1 / level : 1);
        return sound;
    }
}
