using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Data.Features;

/// <summary>Chooses the front end that training and the tool use when they are given none.</summary>
public static class DefaultFrontEnd
{
    private const int HighestUsefulRate = 16000;

    // Enough to find a tenth to within two points. Every task on a cluster asks, and opening may run a command.
    private const int MostOpened = 1000;

    /// <summary>
    /// The default front end for a corpus. Its rate is the lowest among the recordings, except that up to a tenth of them may be
    /// below it: a stray file should not cost all the others half their band.
    /// </summary>
    /// <param name="speech">Up to 1,000 recordings are opened. Ready-made features get a front end that takes them.</param>
    /// <param name="highestRate">Audio above this rate, in Hz, is brought down to it.</param>
    /// <param name="logger">Where a warning of mixed rates goes.</param>
    public static FrontEndOptions For(Corpus speech, int highestRate = HighestUsefulRate, ILogger? logger = null)
    {
        List<(string File, int Rate)> rates = [];
        UtteranceSource[] sources = [.. speech.Select(each => each.Place?.Whole ?? each.Source).DistinctBy(each => each.Origin)];
        int opened = Math.Min(sources.Length, MostOpened);
        foreach (UtteranceSource source in Enumerable.Range(0, opened).Select(i => sources[(long)i * sources.Length / opened]))
        {
            try
            {
                if (source is AudioSource recording)
                {
                    using AudioStream audio = recording.Open();
                    rates.Add((source.Origin, Math.Min(audio.Rate, highestRate)));
                }
                else if (((FeatureSource)source).Read() is { Count: > 10 } frames)
                {
                    return ReadyMadeFeatures.FrontEndFor(frames);
                }
            }
            catch (AsrException)
            {
                // Training names the recordings that it cannot read.
            }
        }

        int rate = rates.Select(each => each.Rate).Order().Skip(rates.Count / 10).FirstOrDefault(highestRate);
        if (rates.CountBy(each => each.Rate).OrderBy(count => (count.Value, count.Key)).ToArray() is [_, .., var (usual, _)])
        {
            logger?.LogWarning(
                "The recordings differ in rate, and all are brought to {Rate} Hz. The odd ones include {Files}.",
                rate, Listing.Some([.. rates.Where(each => each.Rate != usual).Select(each => $"{each.File} ({each.Rate} Hz)")]));
        }

        return new() { Rate = rate };
    }
}
