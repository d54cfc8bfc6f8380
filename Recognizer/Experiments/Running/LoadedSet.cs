using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Experiments.Running;

/// <summary>A corpus held in memory as far as it fits, so that it is read and mixed once for all systems and off their clocks.</summary>
internal sealed record LoadedSet(Corpus Corpus, double Seconds)
{
    // 256 MB, or over an hour at 16 kHz. What does not fit is read again whenever it is needed.
    private const long MostSamples = 64 << 20;

    // Ready-made features do not say how far apart their frames are.
    private const double UsualFrameSeconds = 0.01;

    public static LoadedSet Of(Corpus corpus, int threads, CancellationToken cancel)
    {
        long held = 0;
        (Utterance Utterance, double Seconds)[] loaded = Workers.Map(corpus, threads, utterance =>
        {
            try
            {
                if (utterance.Source is not AudioSource source)
                {
                    return (utterance, ((FeatureSource)utterance.Source).Read().Count * UsualFrameSeconds);
                }

                using AudioStream stream = source.Open();
                Waveform audio = stream.ReadToEnd();
                bool fits = Interlocked.Add(ref held, audio.Samples.Length) <= MostSamples;
                return (fits ? utterance with { Source = source with { Open = audio.Open } } : utterance, audio.Seconds);
            }
            catch (AsrException)
            {
                // The trainer or the decoder will meet the same failure, and name it.
                return (utterance, 0);
            }
        }, cancel);
        return new(new(corpus.Name, loaded.Select(each => each.Utterance)), loaded.Sum(each => each.Seconds));
    }
}
