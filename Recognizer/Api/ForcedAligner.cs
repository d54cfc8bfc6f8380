using System.Collections.Concurrent;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Detection;
using AsrEngine.Data.Files;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using AsrEngine.Recordings;
using AsrEngine.Training.Aligning;
using Microsoft.Extensions.Logging;
using static System.FormattableString;

namespace AsrEngine;

/// <summary>Searches recordings against their own transcripts. A path is null if none passes through all the words.</summary>
/// <remarks>Safe to share between threads.</remarks>
internal sealed class ForcedAligner(
    ModelContents model, AttachedChain chain, SearchOptions search, CancellationToken cancellation)
{
    private readonly ConcurrentBag<(string Id, TranscriptFit Fit)> _fits = [];
    private readonly ConcurrentDictionary<string, double> _secondsOfFailures = [];

    private int Step => model.FrontEnd.StepSamples;

    /// <summary>Aligns one whole recording, or one speaker's.</summary>
    public IEnumerable<Hypothesis?> Align(IReadOnlyList<Recording> speaker, IReadOnlyList<UtteranceFeatures> features)
    {
        Dictionary<string, Utterance> byId = speaker.ToDictionary(each => each.Utterance.Id, each => each.Utterance);
        IEnumerable<Acoustics> compensated =
            MultiPass.Drain(chain.Run(features, pass => Search(byId[pass.Features.Id], pass)?.Alignment));
        return speaker.Zip(compensated, (recording, acoustics) => Finish(recording.Utterance, acoustics, recording.Times))
            .Select(path => path is { Alignment: null } ? WithSilences(path) : path);
    }

    /// <summary>Aligns a recording that is cut, each stretch with its share of the transcript.</summary>
    public Hypothesis? Align(LongRecording recording)
    {
        if (recording.Utterance.Words is null || Transcripts.Spell(recording.Utterance, model.Lexicon) is not { } words)
        {
            return null;
        }

        List<Hypothesis> paths = [];
        SpeakerState known = SpeakerState.Unknown;
        TranscriptShare[] shares = TranscriptShares.Of(recording, words, model, chain, search).Shares;
        foreach (var (excerpt, (_, share)) in recording.Read([.. shares.Select(each => each.Times)]).Zip(shares))
        {
            Utterance part = Recording.With(recording.Utterance, excerpt) with { Words = share };
            Acoustics acoustics = chain.Run([chain.Extractor.Extract(part)], pass => Search(part, pass)?.Alignment, known)[0];
            if (Finish(part, acoustics, excerpt.Times) is not { } path)
            {
                _secondsOfFailures[part.Id] = (double)excerpt.Times.Start / excerpt.Audio.Rate;
                return null;
            }

            paths.Add(path);
            known = acoustics.Speaker;
        }

        return paths.Count > 0 || words.Length == 0 ? WithSilences(Retiming.Join(paths)) : null;
    }

    public void WarnOfPoorFits(ILogger logger)
    {
        (string, TranscriptFit)[] worstOfEach =
            [.. _fits.GroupBy(each => each.Id, (_, own) => own.MaxBy(each => (each.Fit.Misfit, each.Fit.Frame)))];
        if (TranscriptFit.Report(worstOfEach, model.FrontEnd.FrameSeconds) is var (message, worst))
        {
            worst.LogWith(logger, LogLevel.Warning, message);
        }
    }

    /// <summary>Says why an utterance has no alignment.</summary>
    public Recognition Failure(Utterance utterance)
    {
        string[] unknown = [.. Transcripts.Unknown(utterance, model.Lexicon).Distinct()];
        string reason = utterance.Words is null ? "it has no transcript."
            : unknown.Length > 0
                ? $"the lexicon lacks {Listing.Some([.. unknown.Select(word => $"\"{word}\"")])}. Give a fuller one."
            : _secondsOfFailures.TryGetValue(utterance.Id, out double seconds)
                ? Invariant($"from {seconds:F0} s on, the transcript has words that the audio lacks. Take them out.")
            : "no path reaches the end of its transcript, even with a far wider beam. Check that the audio holds all of it.";
        return new(utterance.Id, [])
        {
            Error = $"{utterance.Id} ({utterance.Source.Origin}) cannot be aligned: {reason}",
            IsComplete = false,
        };
    }

    private Hypothesis? Search(Utterance utterance, Acoustics acoustics)
    {
        if (utterance.Words is null || Transcripts.Spell(utterance, model.Lexicon) is not { } words)
        {
            return null;
        }

        SearchGraph graph = SearchGraph.ForTranscript(model.Hmms, model.Lexicon, words);
        Decoder decoder = new(graph, search) { Cancellation = cancellation };
        return decoder.Decode(acoustics, SearchDetail.States) is { IsComplete: true } best ? best : null;
    }

    // The last pass, which also measures how well the transcript fits.
    private Hypothesis? Finish(Utterance utterance, Acoustics acoustics, Timeline? times)
    {
        Hypothesis? best = Search(utterance, acoustics);
        if (best?.Alignment is { } states)
        {
            TranscriptFit fit = TranscriptFit.Of(acoustics.Scorer, model.Hmms.Mixtures.Count, states);
            int delay = times is null ? 0 : Retiming.DelayOf(fit.Frame, times, Step);
            _fits.Add((utterance.Id, fit with { Frame = fit.Frame + delay }));
        }

        return best?.InRecording(times, Step);
    }

    // What was left out of a recording, being muted or a long pause, is silence.
    private Hypothesis WithSilences(Hypothesis path)
    {
        string silence = model.Hmms.Units[model.Hmms.Silence].Name;
        List<WordSegment> segments = [];
        int end = 0;
        void PauseUntil(int frame) => segments.AddRange(
            frame > end ? [new(silence, end, frame - end) { IsFiller = true, Units = [new(silence, end, frame - end)] }] : []);
        foreach (WordSegment word in path.Segments.Where(word => word.Word != silence))
        {
            PauseUntil(word.FirstFrame);
            segments.Add(word);
            end = word.FirstFrame + word.FrameCount;
        }

        PauseUntil(path.Segments is [.., var last] ? last.FirstFrame + last.FrameCount : 0);
        return path with { Segments = segments };
    }
}
