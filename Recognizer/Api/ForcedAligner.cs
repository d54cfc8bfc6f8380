using System.Collections.Concurrent;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using AsrEngine.Training.Aligning;
using Microsoft.Extensions.Logging;

namespace AsrEngine;

/// <summary>Searches each utterance of a corpus against its own transcript.</summary>
/// <remarks>Safe to share between threads.</remarks>
internal sealed class ForcedAligner(
    Corpus corpus, AcousticModel hmms, Lexicon lexicon, SearchOptions search, CancellationToken cancellation)
{
    private readonly Dictionary<string, Utterance> _utterances = corpus.ToDictionary(utterance => utterance.Id);
    private readonly ConcurrentBag<(string Id, TranscriptFit Fit)> _fits = [];

    /// <summary>The best path through the whole transcript, or null if there is none.</summary>
    public Hypothesis? Align(Acoustics acoustics)
    {
        Utterance utterance = _utterances[acoustics.Features.Id];
        if (utterance.Words is null || Transcripts.Spell(utterance, lexicon) is not { } words)
        {
            return null;
        }

        Decoder decoder = new(SearchGraph.ForTranscript(hmms, lexicon, words), search) { Cancellation = cancellation };
        return decoder.Decode(acoustics, SearchDetail.States) is { IsComplete: true } best ? best : null;
    }

    public Alignment? States(Acoustics acoustics) => Align(acoustics)?.Alignment;

    /// <summary>The last pass over an utterance, which also measures how well its transcript fits.</summary>
    public Hypothesis? Finish(Acoustics acoustics)
    {
        Hypothesis? best = Align(acoustics);
        if (best?.Alignment is { } states)
        {
            _fits.Add((acoustics.Features.Id, TranscriptFit.Of(acoustics.Scorer, hmms.Mixtures.Count, states)));
        }

        return best;
    }

    public void WarnOfPoorFits(ILogger logger, double frameSeconds)
    {
        if (TranscriptFit.Report(_fits, frameSeconds) is var (message, worst))
        {
            worst.LogWith(logger, LogLevel.Warning, message);
        }
    }

    /// <summary>Says why an utterance has no alignment.</summary>
    public Recognition Failure(string id)
    {
        Utterance utterance = _utterances[id];
        string[] unknown = [.. Transcripts.Unknown(utterance, lexicon).Distinct()];
        string reason = utterance.Words is null ? "it has no transcript."
            : unknown.Length > 0
                ? $"the lexicon lacks {Listing.Some([.. unknown.Select(word => $"\"{word}\"")])}. Give a fuller one."
            : "no path reaches the end of its transcript, even with a far wider beam. Check that the audio holds all of it.";
        return new(id, []) { Error = $"{id} ({utterance.Source.Origin}) cannot be aligned: {reason}", IsComplete = false };
    }
}
