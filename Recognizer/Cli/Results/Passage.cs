using AsrEngine.Cli.Inspection;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Cli.Results;

/// <summary>A result, and the name, channel and start under which its times are written.</summary>
/// <param name="Result">What was recognised or aligned.</param>
/// <param name="Name">The id of the utterance, or of the recording that it is cut from.</param>
/// <param name="Channel">Counted from 0.</param>
/// <param name="Offset">The seconds that are added to its times.</param>
internal sealed record Passage(Recognition Result, string Name, int Channel = 0, double Offset = 0)
{
    public string? Speaker { get; init; }

    /// <summary>The audio whose start is time 0.</summary>
    public UtteranceSource? Audio { get; init; }

    /// <param name="corpus">The utterances.</param>
    /// <param name="results">Theirs, in the same order.</param>
    /// <param name="byRecording">Whether times count from the start of each recording, and not of each utterance.</param>
    /// <param name="namesChannels">Whether the channel is written, which may take another look at the audio.</param>
    public static Passage[] Of(Corpus corpus, IReadOnlyList<Recognition> results, bool byRecording, bool namesChannels)
    {
        // The segments of a recording share one look at it.
        Dictionary<(string Origin, int? Chosen), int> channels = namesChannels
            ? corpus.Select(utterance => utterance.Place!).DistinctBy(place => (place.Whole.Origin, place.Channel))
                .ToDictionary(place => (place.Whole.Origin, place.Channel), place => place.FindChannel())
            : [];
        Passage Placed(Utterance utterance, Recognition result)
        {
            RecordingPlace place = utterance.Place!;
            int channel = namesChannels ? channels[(place.Whole.Origin, place.Channel)] : place.Channel ?? 0;
            return byRecording
                ? new(result, place.Recording, channel, place.Start) { Speaker = utterance.Speaker, Audio = place.Whole }
                : new(result, result.Id, channel) { Audio = utterance.Source };
        }

        return
        [
            .. corpus.Zip(results, Placed).OrderBy(each => each.Name, StringComparer.Ordinal)
                .ThenBy(each => (each.Channel, each.Offset)),
        ];
    }

    /// <summary>The length of the audio, which is more than that of its frames. It is 0 for features.</summary>
    public double MeasureSeconds()
    {
        if (Audio is not AudioSource source)
        {
            return 0;
        }

        using AudioStream audio = source.Open();
        return (double)SignalFacts.Measure(audio).Samples / audio.Rate;
    }
}
