using AsrEngine.Data.Corpora;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using AsrEngine.Training.Aligning;

namespace AsrEngine;

/// <summary>Searches each utterance of a corpus against its own transcript.</summary>
/// <remarks>Safe to share between threads.</remarks>
internal sealed class ForcedAligner(
    Corpus corpus, AcousticModel hmms, Lexicon lexicon, SearchOptions search, CancellationToken cancellation)
{
    private readonly Dictionary<string, Utterance> _utterances = corpus.ToDictionary(utterance => utterance.Id);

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

    /// <summary>Says why an utterance has no alignment.</summary>
    public Recognition Failure(string id)
    {
        Utterance utterance = _utterances[id];
        string[] unknown = [.. Transcripts.Spoken(utterance).Where(word => lexicon.Match(word) is null).Distinct()];
        string reason = utterance.Words is null ? "it has no transcript. Give one with --text."
            : unknown.Length > 0 ? $"the lexicon lacks \"{string.Join("\", \"", unknown)}\". Give a fuller one."
            : "no path reaches the end of its transcript, even with a far wider beam. Check that the audio holds all of it.";
        return new(id, []) { Error = $"{id} ({utterance.Source.Origin}) cannot be aligned: {reason}", IsComplete = false };
    }
}
