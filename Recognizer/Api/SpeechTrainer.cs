using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Mixing;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using AsrEngine.Decoding.Verification;
using AsrEngine.Inputs;
using AsrEngine.Recordings;
using AsrEngine.Training.Aligning;
using AsrEngine.Training.Discriminative;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Networks;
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
        if (options.CheckpointPath is not null)
        {
            Checkpoint.Claim(options.CheckpointPath);
        }

        FrontEndOptions frontEnd =
            options.From?.FrontEnd ?? options.FrontEnd ?? DefaultFrontEnd.For(speech, logger: options.Logger);
        if (options.FrontEnd is not null && options.FrontEnd != frontEnd)
        {
            throw new AsrException("A model that is adapted keeps its front end. Drop the front-end settings, or train anew.");
        }

        bool canModelNoise = frontEnd.Level == LevelFeature.C0 && !speech.Any(utterance => utterance.Source is FeatureSource);
        string usual = options.From is { } from
            ? string.Join('+', Chain.Parse(from.Method, options.Catalogue).Steps
                .Where(step => step.Method.AdaptsItself).Select(step => step.Name).DefaultIfEmpty("cmllr"))
            : canModelNoise ? "robust" : "cmvn";
        Chain chain = Chain.Parse(options.Method ?? usual, options.Catalogue);
        bool keepsHmms = options.HmmData == HmmData.Clean && !chain.Steps.Any(step => step.Needs(MethodNeeds.MatchedModel));
        BandCheck band = new(frontEnd, options.Logger, chain.KnowsTelephoneBand);
        Corpus Watched(Corpus corpus) => new(corpus.Name, corpus.Select(band.Watch));
        TrainingJob job = new(Watched(speech), chain, frontEnd, options.Hmms)
        {
            Noisy = options.Noisy is null ? null : Watched(options.Noisy),
            Surroundings = options.Surroundings
                ?? new NoiseFinder(folder: "", options.Logger).Surroundings(options.Noises, options.NoisePart, options.Rooms),
            HmmData = options.HmmData,
            Lexicon = options.LexiconPath is null ? null : LexiconFile.Read(options.LexiconPath),
            From = (options.LexiconPath is { } path && keepsHmms ? options.From?.WithLexicon(path) : options.From)?.Contents,
        };
        job.Lexicon?.WarnOfLinesLeftOut(options.Logger);
        job = WithUnknownWords(job, keepsHmms, options.Logger);
        using TrainingRun run = new()
        {
            Threads = options.Threads,
            Logger = options.Logger,
            Progress = progress is null ? null : (task, done, total) => progress.Report(new(task, done, total)),
            Cancellation = cancellation,
            Shards = options.Shards,
            CheckpointPath = options.CheckpointPath,
        };
        job = new TrainingCutter(job, options.Catalogue, run).Prepare();
        ModelContents model = ChainTrainer.Train(job, options.Catalogue, run);
        bool keepsUnits = options.From?.Units.Except(model.Hmms.Units.Select(unit => unit.Name)).Any() == false;
        SpeechModel trained = new(model with
        {
            Search = options.Search ?? model.Search,
            IsSearchChosen = options.Search is not null
                || (job.From is { IsSearchChosen: true } && model.Search == job.From.Search),
            Spelling = keepsUnits ? job.From!.Spelling : null,
        });
        trained = options.FitsVerifier
            ? new(trained.Contents with { Verifier = FitVerifier(trained, job.Data, options, run) })
            : trained;
        cancellation.ThrowIfCancellationRequested();
        return trained;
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

    /// <summary>Adds the transcripts' unknown words to the lexicon that training will use, if they are to be guessed.</summary>
    private static TrainingJob WithUnknownWords(TrainingJob job, bool keepsHmms, ILogger logger)
    {
        Pronouncer? own = job.From is not null && (keepsHmms || job.Lexicon is null) ? SpellingSection.Read(job.From) : null;
        Lexicon Extend(Lexicon known) => (own ?? Pronouncer.LearningFrom(known)).Extend(
            known, job.Data.Concat(job.Noisy ?? job.Data).SelectMany(each => Transcripts.Unknown(each, known)), logger);

        bool guesses = own is not null || job.Hmms.GuessUnknownWords;
        return !guesses || (job.Hmms.Units ?? job.From?.Hmms.Kind) == UnitKind.Word ? job
            : job.From is { } start && (keepsHmms || job.Lexicon is null)
                ? job with { From = start with { Lexicon = Extend(start.Lexicon) } }
            : job with { Lexicon = job.Lexicon is null ? null : Extend(job.Lexicon) };
    }

    private static Section? FitVerifier(SpeechModel model, Corpus speech, TrainingOptions options, TrainingRun run)
    {
        const int MostWords = 300;
        if (VerifierTrainer.Sample(speech, model.FrontEnd.Rate) is not [_, ..] sample)
        {
            return null;
        }

        try
        {
            IEnumerable<string> said = sample.SelectMany(each => Transcripts.Spell(each.Said, model.Contents.Lexicon) ?? []);
            SpeechRecognizer recognizer = new(model, new()
            {
                Grammar = SpeechGrammar.Loop(said.Intersect(model.Words).Union(model.Words).Take(MostWords)),
                Confidences = true,
                Verification = VerificationMode.Off,
                Catalogue = options.Catalogue,
                Threads = 1,
            });
            VerifierWeights prior = recognizer.Chain.Chain.VerifierPrior;
            HeardWord[] Hear(Waveform audio)
            {
                UtteranceFeatures features = recognizer.Chain.Extractor.Extract(audio);
                Hypothesis best = recognizer.Pipeline
                    .Run([new(features, () => audio)], SpeakerState.Unknown, run.Cancellation).Single().Verified.Best;
                return new WordMeter(model.FrontEnd, features.Mel!, () => audio).Measure(best.Words);
            }

            VerifierTrainer trainer = new(model.FrontEnd, prior, Hear);
            ConfidenceModel earlier = options.From?.Contents is { Verifier: { } section } from
                ? VerifierWeights.Read(section, from.Origin).Confidence
                : prior.Confidence;
            ConfidenceTrainer confidence = new(model.FrontEnd, new TrialRecognizer(recognizer, run.Cancellation));
            return (trainer.Train(sample, run) with { Confidence = confidence.Train(speech, earlier, run) }).Write();
        }
        catch (AsrException failure)
        {
            // A method that reads a file for each id, such as a mask, cannot take made-up audio.
            options.Logger.LogDebug("Verification keeps its default weights: {Reason}", failure.Message);
            return null;
        }
    }
}
