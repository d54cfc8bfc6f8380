using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;

namespace AsrEngine.Experiments.Running;

/// <summary>A corpus held in memory as far as it fits, so that it is read, mixed and analysed once for all systems.</summary>
internal sealed class LoadedSet
{
    // 256 MB, or over an hour at 16 kHz. What does not fit is read again whenever it is needed.
    private const long MostSamples = 64 << 20;

    // Ready-made features do not say how far apart their frames are.
    private const double UsualFrameSeconds = 0.01;

    private readonly (Utterance Utterance, double Seconds, bool IsHeld)[] _utterances;
    private readonly int _threads;
    private readonly CancellationToken _cancel;
    private (FrontEndOptions? FrontEnd, Corpus Corpus, double CpuSeconds) _analysed;

    public LoadedSet(Corpus corpus, int threads, CancellationToken cancel)
    {
        long held = 0;
        (_threads, _cancel) = (threads, cancel);
        _utterances = Workers.Map(corpus, threads, utterance => Unless((utterance, 0.0, false), () =>
        {
            if (utterance.Source is not AudioSource source)
            {
                return (utterance, ((FeatureSource)utterance.Source).Read().Count * UsualFrameSeconds, false);
            }

            using AudioStream stream = source.Open();
            Waveform audio = stream.ReadToEnd();
            bool fits = Interlocked.Add(ref held, audio.Samples.Length) <= MostSamples;
            return (fits ? utterance with { Source = source with { Open = audio.Open } } : utterance, audio.Seconds, fits);
        }), cancel);
        Corpus = new(corpus.Name, _utterances.Select(each => each.Utterance));
    }

    public Corpus Corpus { get; }

    public double Seconds => _utterances.Sum(each => each.Seconds);

    /// <summary>The corpus with its log mel energies, and what they cost, which every system that uses them is charged.</summary>
    public (Corpus Corpus, double CpuSeconds) Analysed(FrontEndOptions frontEnd)
    {
        if (_analysed.FrontEnd != frontEnd)
        {
            FeatureExtractor extractor = new(frontEnd);
            Utterance WithMel(Utterance utterance) => Unless(utterance, () => utterance with
            {
                Source = (AudioSource)utterance.Source with { Mel = (frontEnd, extractor.Tap(utterance, FrontEndPoint.Mel)) },
            });

            var (utterances, cpuSeconds) = CpuTime.Of(() =>
                Workers.Map(_utterances, _threads, each => each.IsHeld ? WithMel(each.Utterance) : each.Utterance, _cancel));
            _analysed = (frontEnd, new(Corpus.Name, utterances), cpuSeconds);
        }

        return (_analysed.Corpus, _analysed.CpuSeconds);
    }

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
