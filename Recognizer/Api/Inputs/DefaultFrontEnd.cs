using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Inputs;

internal static class DefaultFrontEnd
{
    public const int HighestUsefulRate = 16000;

    /// <summary>
    /// The default front end for a corpus. Its rate is the lowest among the recordings, except that up to a tenth of them may be
    /// below it: a stray file should not cost all the others half their band.
    /// </summary>
    public static FrontEndOptions For(Corpus speech, int highestRate = HighestUsefulRate, ILogger? logger = null)
    {
        List<(string File, int Rate)> rates = [];
        foreach (UtteranceSource source in
            speech.Select(each => each.Place?.Whole ?? each.Source).DistinctBy(each => each.Origin))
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
                "The recordings differ in rate, and all are brought to {Rate} Hz. The odd ones are {Files}.",
                rate, Listing.Some([.. rates.Where(each => each.Rate != usual).Select(each => $"{each.File} ({each.Rate} Hz)")]));
        }

        return new() { Rate = rate };
    }
}
