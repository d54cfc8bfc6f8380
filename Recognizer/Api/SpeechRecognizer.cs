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
using AsrEngine.Decoding.Lattices;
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
    private readonly Lexicon _lexicon;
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
        _lexicon = _options.LexiconPath is null ? contents.Lexicon : LexiconFile.Read(_options.LexiconPath, contents.Hmms);
        Grammar grammar = _options.GrammarPath is { } path
            ? GrammarFile.Read(path, _options.Rule)
            : Grammar.WordLoop(_lexicon.Words.Where(word => !_lexicon.Variants(word)[0].IsFiller));
        _graph = SearchGraph.Create(contents.Hmms, _lexicon, grammar, _search);
        if (_graph.UnknownWords.Count > 0)
        {
            _options.Logger.LogWarning(
                "{Source}: there is no pronunciation for {Words}, so they cannot be recognised. Add them to the lexicon.",
                grammar.Source,
                _graph.DescribeUnknownWords());
        }

        _options.Logger.LogInformation("Decoding with the chain {Chain}.", _chain.Chain);
    }

    /// <summary>Recognises one utterance.</summary>
    public Recognition Recognize(Waveform audio, CancellationToken cancellation = default) =>
        Decode([_chain.Extractor.Extract(new Utterance("audio", audio))], cancellation)[0];

    /// <summary>Recognises a corpus, in its order. An utterance that cannot be read gets an error, and the rest go on.</summary>
    public IReadOnlyList<Recognition> Recognize(
        Corpus corpus, IProgress<WorkProgress>? progress = null, CancellationToken cancellation = default) =>
        ForEachSpeaker(corpus, "Decoding", speaker => Decode(speaker, cancellation), progress, cancellation);

    /// <summary>
    /// Finds the times of the words and phones of each utterance's transcript, in the corpus's order.
    /// An utterance that cannot be aligned gets an error, and the rest go on.
    /// </summary>
    public IReadOnlyList<Recognition> Align(
        Corpus corpus, IProgress<WorkProgress>? progress = null, CancellationToken cancellation = default)
    {
        ForcedAligner aligner = new(corpus, _graph.Model, _lexicon, _search, cancellation);
        List<Recognition> AlignSpeaker(IReadOnlyList<UtteranceFeatures> speaker) =>
        [
            .. _chain.Run(speaker, aligner.States).Select(utterance => aligner.Align(utterance) is { } best
                ? Describe(utterance.Features.Id, best)
                : aligner.Failure(utterance.Features.Id)),
        ];

        return ForEachSpeaker(corpus, "Aligning", AlignSpeaker, progress, cancellation);
    }

    /// <summary>One utterance of a corpus as the final search hears it, and the states of the best path, for drawing.</summary>
    internal (Acoustics Heard, Alignment? Path) Inspect(Corpus corpus, string id)
    {
        Decoder decoder = new(_graph, _search);
        Utterance[] speaker = corpus.Groups(_chain.PoolsSpeaker).First(group => group.Any(utterance => utterance.Id == id));
        Acoustics heard = _chain.Run(speaker, decoder.Align).First(utterance => utterance.Features.Id == id);
        return (heard, decoder.Align(heard));
    }

    private Recognition[] ForEachSpeaker(
        Corpus corpus,
        string task,
        Func<IReadOnlyList<UtteranceFeatures>, List<Recognition>> search,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation)
    {
        Dictionary<string, Recognition> results = [];
        IReadOnlyList<Utterance[]> groups = corpus.Groups(_chain.PoolsSpeaker);
        Workers.ForEach(groups.Count, _options.Threads, group =>
        {
            List<Recognition> recognized = RecognizeSpeaker(groups[group], search);
            lock (results)
            {
                recognized.ForEach(result => results.Add(result.Id, result));
                progress?.Report(new(task, results.Count, corpus.Count));
            }
        }, cancellation);
        return [.. corpus.Select(utterance => results[utterance.Id])];
    }

    private List<Recognition> RecognizeSpeaker(Utterance[] speaker, Func<IReadOnlyList<UtteranceFeatures>, List<Recognition>> search)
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

        return [.. failures, .. search(features)];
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
        Decoder decoder = _idleDecoders.TryPop(out Decoder? idle) ? idle : new(_graph, _search) { LatticeBeam = _options.LatticeBeam };
        SearchDetail detail = _options.Confidences || _options.Alternatives > 0 ? SearchDetail.Lattice : SearchDetail.Words;
        decoder.Cancellation = cancellation;
        List<Recognition> results = [];
        foreach (Acoustics utterance in _chain.Run(speaker, decoder.Align))
        {
            results.Add(Describe(utterance.Features.Id, decoder.Decode(utterance, detail)));
        }

        _idleDecoders.Push(decoder);
        return results;
    }

    private Recognition Describe(string id, Hypothesis best)
    {
        TimeSpan Time(int frames) => new((long)Math.Round(frames * _chain.Extractor.Options.FrameSeconds * TimeSpan.TicksPerSecond));
        RecognizedWord Timed(WordSegment word) => new(word.Word, Time(word.FirstFrame), Time(word.FrameCount), word.Confidence)
        {
            Phones = [.. word.Units.Select(unit => new AlignedPhone(unit.Name, Time(unit.FirstFrame), Time(unit.FrameCount)))],
        };

        IReadOnlyList<ScoredSentence> rivals =
            best.Lattice is { } lattice && _options.Alternatives > 0 ? NBest.Of(lattice, _options.Alternatives) : [];
        return new(id, [.. best.Words.Select(Timed)])
        {
            Alternatives = [.. rivals.Select(rival => new Alternative(string.Join(' ', rival.Words), rival.LogLikelihood))],
            IsComplete = best.IsComplete,
            LogLikelihood = best.LogLikelihood,
            Hypothesis = best,
        };
    }
}
