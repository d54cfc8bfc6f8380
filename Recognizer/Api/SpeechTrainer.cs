using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Inputs;
using AsrEngine.Training.Estimation;
using Microsoft.Extensions.Logging;

namespace AsrEngine;

/// <summary>Trains and adapts models.</summary>
public static class SpeechTrainer
{
    /// <summary>Trains a model on transcribed speech. The same input gives the same model, whatever the thread count.</summary>
    /// <exception cref="AsrException">The data or the options do not allow training. The message says what to change.</exception>
    public static SpeechModel Train(
        Corpus speech,
        TrainingOptions? options = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(speech);
        options ??= new();
        options.Hmms.Validate();
        options.Search?.Validate();
        FrontEndOptions frontEnd =
            options.From?.FrontEnd ?? options.FrontEnd ?? DefaultFrontEnd.For(speech, logger: options.Logger);
        if (options.FrontEnd is not null && options.FrontEnd != frontEnd)
        {
            throw new AsrException("A model that is adapted keeps its front end. Drop the front-end settings, or train anew.");
        }

        bool canModelNoise = frontEnd.Level == LevelFeature.C0 && !speech.Any(utterance => utterance.Source is FeatureSource);
        string usual = options.From is not null ? "cmllr" : canModelNoise ? "robust" : "cmvn";
        Chain chain = Chain.Parse(options.Method ?? usual, options.Catalogue);
        BandCheck band = new(frontEnd, options.Logger);
        Corpus Watched(Corpus corpus) => new(corpus.Name, corpus.Select(band.Watch));
        TrainingJob job = new(Watched(speech), chain, frontEnd, options.Hmms)
        {
            Noisy = options.Noisy is null ? null : Watched(options.Noisy),
            HmmData = options.HmmData,
            Lexicon = options.LexiconPath is null ? null : LexiconFile.Read(options.LexiconPath),
            From = options.From is null ? null : Adaptable(options.From.Contents, chain, options),
        };
        job.Lexicon?.WarnOfLinesLeftOut(options.Logger);
        using TrainingRun run = new()
        {
            Threads = options.Threads,
            Logger = options.Logger,
            Progress = progress is null ? null : (task, done, total) => progress.Report(new(task, done, total)),
            Cancellation = cancellation,
            Shards = options.Shards,
        };
        ModelContents model = ChainTrainer.Train(job, options.Catalogue, run);
        cancellation.ThrowIfCancellationRequested();
        return new(model with { Search = options.Search ?? model.Search });
    }

    // robust makes a transform of its own and leaves no plain Gaussians for another, but its HMMs suit vts as well.
    private static ModelContents Adaptable(ModelContents model, Chain added, TrainingOptions options)
    {
        Chain own = Chain.Parse(model.Chain, options.Catalogue);
        if (own.Find("robust") is not { } robust || (added.Find("cmllr") ?? added.Find("cmllr-mixture")) is null)
        {
            return model;
        }

        options.Logger.LogInformation("A stored transform cannot follow robust, so the adapted model uses vts in its place.");
        Chain rest = new(own.Steps.Where(step => step != robust));
        return model with
        {
            Chain = rest.Extend(Chain.Parse("vts", options.Catalogue)).Format(spellOutDefaults: true),
            Methods = model.Methods.Where(section => section.Key != robust.Name).ToDictionary(),
        };
    }

    /// <summary>Trains a model on worker threads.</summary>
    /// <exception cref="AsrException">The data or the options do not allow training. The message says what to change.</exception>
    public static Task<SpeechModel> TrainAsync(
        Corpus speech,
        TrainingOptions? options = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default) =>
        Task.Run(() => Train(speech, options, progress, cancellation), cancellation);

    /// <summary>Fits a model to one speaker or place, from a little transcribed speech. The model given stays as it is.</summary>
    /// <remarks>The same as training with <see cref="TrainingOptions.From"/>, which offers the other options.</remarks>
    /// <exception cref="AsrException">The speech does not allow it. The message says what to change.</exception>
    public static SpeechModel Adapt(
        SpeechModel model, Corpus speech, IProgress<WorkProgress>? progress = null, CancellationToken cancellation = default) =>
        Train(speech, new() { From = model }, progress, cancellation);
}
