using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Inputs;

/// <summary>Warns, once, of audio whose rate is too low to hold the band that a model listens to. Thread-safe.</summary>
internal sealed class BandCheck(FrontEndOptions frontEnd, ILogger logger, bool knowsTelephoneBand = false)
{
    private const int TelephoneRate = 8000;

    private int _warnings;

    public void Check(string origin, int rate)
    {
        int needed = (int)(frontEnd.HighHertz ?? frontEnd.Rate / 2);
        bool isKnown = knowsTelephoneBand && rate >= TelephoneRate;
        if (rate / 2 < needed && !isKnown && Interlocked.Exchange(ref _warnings, 1) == 0)
        {
            logger.LogWarning(
                "{Origin}: audio at {Rate} Hz holds nothing above {Top} Hz, but the model listens up to {Needed} Hz. "
                + "Expect more errors, or train a model at the lower rate.",
                origin, rate, rate / 2, needed);
        }
    }

    /// <summary>The same utterance, checked when its audio is opened.</summary>
    public Utterance Watch(Utterance utterance) => utterance.Source is not AudioSource source ? utterance : utterance with
    {
        Source = source with
        {
            Open = () =>
            {
                AudioStream audio = source.Open();
                Check(source.Origin, audio.Rate);
                return audio;
            },
        },
    };
}
