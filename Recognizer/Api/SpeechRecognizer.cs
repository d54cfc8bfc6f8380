using System.Collections.Concurrent;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using Microsoft.Extensions.Logging;

namespace AsrEngine;

/// <summary>Turns speech into words with one model, chain and grammar.</summary>
/// <remarks>Safe to use from many threads at once.</remarks>
public sealed class SpeechRecognizer
{
    private readonly RecognizerOptions _options;
    private readonly AttachedChain _chain;
    private readonly SearchGraph _graph;
    private readonly SearchOptions _search;
    private readonly ConcurrentStack<Decoder> _idleDecoders = new();

    /// <summary>Prepares a recognizer.</summary>
    /// <exception cref="AsrException">The chain, the grammar or the lexicon does not suit the model.</exception>
    public SpeechRecognizer(SpeechModel model, RecognizerOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        ModelContents contents = model.Contents;
        _options = options ?? new();
        _chain = new(contents, ChainRules.ForDecoding(contents, _options.Method, _options.Catalogue), _options.Logger);
        _search = _options.Search ?? contents.Search;
        Lexicon lexicon = _options.LexiconPath is null ? contents.Lexicon : LexiconFile.Read(_options.LexiconPath, contents.Hmms);
        _graph = SearchGraph.Create(contents.Hmms, lexicon, Grammar.WordLoop(lexicon.Words), _search);
        _options.Logger.LogInformation("Decoding with the chain {Chain}.", _chain.Chain);
    }

    /// <summary>Recognises one utterance.</summary>
    public Recognition Recognize(Waveform audio, CancellationToken cancellation = default) =>
        Decode([_chain.Extractor.Extract(new Utterance("audio", audio))], cancellation)[0];

    /// <summary>Recognises a corpus, in its order. An utterance that cannot be read gets an error, and the rest go on.</summary>
    public IReadOnlyList<Recognition> Recognize(
        Corpus corpus, IProgress<WorkProgress>? progress = null, CancellationToken cancellation = default)
    {
        Dictionary<string, Recognition> results = [];
        IReadOnlyList<Utterance[]> groups = corpus.Groups(_chain.PoolsSpeaker);
        Workers.ForEach(groups.Count, _options.Threads, group =>
        {
            List<Recognition> recognized = RecognizeSpeaker(groups[group], cancellation);
            lock (results)
            {
                recognized.ForEach(result => results.Add(result.Id, result));
                progress?.Report(new("Decoding", results.Count, corpus.Count));
            }
        }, cancellation);
        return [.. corpus.Select(utterance => results[utterance.Id])];
    }

    private List<Recognition> RecognizeSpeaker(Utterance[] speaker, CancellationToken cancellation)
    {
        IReadOnlyList<UtteranceFeatures> features;
        List<Recognition> failures = [];
        try
        {
            features = _chain.Extractor.Extract(speaker);
        }
        catch (AsrException failure) when (speaker.Length == 1)
        {
            return [Failed(speaker[0], failure)];
        }
        catch (AsrException)
        {
            features = _chain.Extractor.Extract(Array.FindAll(speaker, utterance => IsReadable(utterance, failures)));
        }

        return [.. failures, .. Decode(features, cancellation)];
    }

    private static Recognition Failed(Utterance utterance, AsrException failure) =>
        new(utterance.Id, []) { Error = failure.Message, IsComplete = false };

    private bool IsReadable(Utterance utterance, List<Recognition> failures)
    {
        try
        {
            _chain.Extractor.Extract(utterance);
            return true;
        }
        catch (AsrException failure)
        {
            failures.Add(Failed(utterance, failure));
            return false;
        }
    }

    private List<Recognition> Decode(IReadOnlyList<UtteranceFeatures> speaker, CancellationToken cancellation)
    {
        Decoder decoder = _idleDecoders.TryPop(out Decoder? idle) ? idle : new(_graph, _search);
        decoder.Cancellation = cancellation;
        List<Recognition> results = [];
        foreach (Acoustics utterance in _chain.Run(speaker, decoder.Align))
        {
            results.Add(Describe(utterance.Features.Id, decoder.Decode(utterance, _options.Confidences ? SearchDetail.Lattice : SearchDetail.Words)));
        }

        _idleDecoders.Push(decoder);
        return results;
    }

    private Recognition Describe(string id, Hypothesis best)
    {
        TimeSpan Time(int frames) => TimeSpan.FromSeconds(frames * _chain.Extractor.Options.FrameSeconds);
        return new(id, [.. best.Words.Select(word => new RecognizedWord(word.Word, Time(word.FirstFrame), Time(word.FrameCount), word.Confidence))])
        {
            IsComplete = best.IsComplete,
            LogLikelihood = best.LogLikelihood,
            Hypothesis = best,
        };
    }
}
