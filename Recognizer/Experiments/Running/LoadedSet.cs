using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Experiments.Running;

/// <summary>A corpus held in memory as far as it fits, so that it is read and mixed once for all systems.</summary>
internal sealed class LoadedSet
{
    // 256 MB, or over an hour at 16 kHz. What does not fit is read again whenever it is needed.
    private const long MostSamples = 64 << 20;

    // Ready-made features do not say how far apart their frames are.
    private const double UsualFrameSeconds = 0.01;

    private readonly (Utterance Utterance, double Seconds)[] _utterances;

    public LoadedSet(Corpus corpus, int threads, CancellationToken cancel)
    {
        long held = 0;
        _utterances = Workers.Map(corpus, threads, utterance => Unless((utterance, 0.0), () =>
        {
            if (utterance.Source is not AudioSource source)
            {
                return (utterance, ((FeatureSource)utterance.Source).Read().Count * UsualFrameSeconds);
            }

            using AudioStream stream = source.Open();
            Waveform audio = stream.ReadToEnd();
            bool fits = Interlocked.Add(ref held, audio.Samples.Length) <= MostSamples;
            return (fits ? utterance with { Source = source with { Open = audio.Open } } : utterance, audio.Seconds);
        }), cancel);
        Corpus = new(corpus.Name, _utterances.Select(each => each.Utterance));
    }

    public Corpus Corpus { get; }

    public double Seconds => _utterances.Sum(each => each.Seconds);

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
