using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Training.Estimation;

namespace AsrEngine;

/// <summary>Trains and adapts models.</summary>
public static class SpeechTrainer
{
    private const int HighestUsefulRate = 16000, UtterancesProbed = 32;

    /// <summary>Trains a model on transcribed speech. The same input gives the same model, whatever the thread count.</summary>
    /// <exception cref="AsrException">The data or the options do not allow training. The message says what to change.</exception>
    public static SpeechModel Train(
        Corpus speech, TrainingOptions? options = null, IProgress<WorkProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(speech);
        options ??= new();
        Chain chain = Chain.Parse(options.Method ?? (options.From is null ? "vts" : "cmllr"), options.Catalogue);
        TrainingJob job = new(speech, chain, options.FrontEnd ?? options.From?.FrontEnd ?? FrontEndFor(speech), options.Hmms)
        {
            Noisy = options.Noisy,
            HmmData = options.HmmData,
            Lexicon = options.LexiconPath is null ? null : LexiconFile.Read(options.LexiconPath),
            From = options.From?.Contents,
        };
        using TrainingRun run = new()
        {
            Threads = options.Threads,
            Logger = options.Logger,
            Progress = progress is null ? null : (task, done, total) => progress.Report(new(task, done, total)),
            Cancellation = cancellation,
            Shards = options.Shards,
        };
        ModelContents model = ChainTrainer.Train(job, options.Catalogue, run);
        return new(model with { Search = options.Search ?? model.Search });
    }

    /// <summary>The default front end for a corpus: at the lowest rate among a spread of its recordings.</summary>
    internal static FrontEndOptions FrontEndFor(Corpus speech)
    {
        int rate = HighestUsefulRate;
        for (int i = 0; i < speech.Count; i += 1 + speech.Count / UtterancesProbed)
        {
            try
            {
                if (speech[i].Source is FeatureSource features)
                {
                    return FrontEndFor(features.Read().Width);
                }

                using AudioStream audio = ((AudioSource)speech[i].Source).Open();
                rate = Math.Min(rate, audio.Rate);
            }
            catch (AsrException)
            {
                // Training names the recordings that it cannot read.
            }
        }

        return new() { Rate = rate };
    }

    // Ready-made features are taken to hold their deltas if their width allows it.
    private static FrontEndOptions FrontEndFor(int width)
    {
        FrontEndOptions usual = new();
        int statics = width % 3 == 0 && width >= 30 ? width / 3 : width;
        return statics <= usual.MelBands ? usual with { Cepstra = statics } : usual with { Cepstra = statics, MelBands = statics, Lifter = 0 };
    }
}
