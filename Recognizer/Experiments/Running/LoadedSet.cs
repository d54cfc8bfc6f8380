using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Experiments.Running;

/// <summary>A corpus held in memory as far as it fits, so that it is read and mixed once for all systems.</summary>
internal sealed class LoadedSet
{
    // 256 MB, or over an hour at 16 kHz. The rest is left unread here, and is read whenever it is needed.
    private const long MostSamples = 64 << 20;

    // Ready-made features do not say how far apart their frames are.
    private const double UsualFrameSeconds = 0.01;

    private readonly Lazy<double> _seconds;

    public LoadedSet(Corpus corpus, int threads, CancellationToken cancel)
    {
        long held = 0;
        Utterance Hold(Utterance utterance)
        {
            if (utterance.Source is not AudioSource source || Interlocked.Read(ref held) >= MostSamples)
            {
                return utterance;
            }

            Waveform audio = utterance.ReadAudio();
            return Interlocked.Add(ref held, audio.Samples.Length) <= MostSamples
                ? utterance with { Source = source with { Open = audio.Open } }
                : utterance;
        }

        Corpus = new(corpus.Name, Workers.Map(corpus, threads, each => Unless(each, () => Hold(each)), cancel));
        _seconds = new(() => Workers.Map(Corpus, threads, each => Unless(0, () => SecondsOf(each)), cancel).Sum());
    }

    public Corpus Corpus { get; }

    public double Seconds => _seconds.Value;

    private static double SecondsOf(Utterance utterance) =>
        utterance.Source is FeatureSource features ? features.Read().Count * UsualFrameSeconds : utterance.ReadAudio().Seconds;

    /// <summary>An utterance that cannot be read stays as it is. The trainer or decoder will name the failure.</summary>
    private static T Unless<T>(T unreadable, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (AsrException)
        {
            return unreadable;
        }
    }
}
