using System.Collections.Concurrent;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Lattices;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using AsrEngine.Inputs;
using Microsoft.Extensions.Logging;

namespace AsrEngine;

/// <summary>Turns speech into words with one model, chain and grammar. Audio may have any rate.</summary>
/// <remarks>Safe to use from many threads at once. Make one and keep it, since it grows faster with use.</remarks>
public sealed class SpeechRecognizer
{
    private readonly SearchOptions _search;
    private readonly ConcurrentStack<Decoder> _idleDecoders = new();

    /// <summary>Prepares a recognizer.</summary>
    /// <exception cref="AsrException">The chain, the grammar or the lexicon does not suit the model.</exception>
    public SpeechRecognizer(SpeechModel model, RecognizerOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(model);
        Options = options ?? new();
        Options.Validate();
        _search = Options.Search ?? model.Search;
        _search.Validate();
        Model = (Options.LexiconPath is null ? model : model.WithLexicon(Options.LexiconPath)).Contents;
        Chain = new(Model, ChainRules.ForDecoding(Model, Options.Method, Options.Catalogue), Options.Logger);
        (Band, Graph) = (new(Model.FrontEnd, Options.Logger), GraphFor(Options.Grammar));
        Model.Lexicon.WarnOfLinesLeftOut(Options.Logger);
        Options.Logger.LogInformation("Decoding with the chain {Chain}.", Chain.Chain);
    }

    private SpeechRecognizer(SpeechRecognizer other, SpeechGrammar? grammar)
    {
        (Options, _search) = (other.Options with { Grammar = grammar }, other._search);
        (Model, Chain, Band) = (other.Model, other.Chain, other.Band);
        Graph = GraphFor(grammar);
    }

    internal RecognizerOptions Options { get; }

    internal ModelContents Model { get; }

    internal AttachedChain Chain { get; }

    internal LiveChain LiveChain => field ??= new(Model, Chain.Chain);

    internal BandCheck Band { get; }

    private SearchGraph Graph { get; }

    private CorpusWalk Walk => new(Chain, Band, Options.Threads);

    /// <summary>
    /// A recognizer like this one for another grammar, or with null for a loop over all words. It is quick to make.
    /// </summary>
    /// <exception cref="AsrException">The grammar has words that the model lacks. The message lists them.</exception>
    public SpeechRecognizer WithGrammar(SpeechGrammar? grammar) => new(this, grammar);

    /// <summary>Recognises an audio file as one utterance. Its id is its name without the extension.</summary>
    /// <exception cref="InputException">The file is missing, damaged or not audio.</exception>
    public Recognition Recognize(string path, CancellationToken cancellation = default)
    {
        AudioSource source = new(path, () => AudioFile.Open(path, new() { Logger = Options.Logger }));
        return Recognize(new Utterance(Path.GetFileNameWithoutExtension(path), source), cancellation);
    }

    /// <summary>Recognises one channel of samples, on the scale -1 to 1, as one utterance.</summary>
    /// <exception cref="AsrException">The rate is out of range, or a sample is not a finite number.</exception>
    public Recognition Recognize(ReadOnlySpan<float> samples, int rate, CancellationToken cancellation = default) =>
        Recognize(new Waveform(samples.ToArray(), rate), cancellation);

    /// <summary>Recognises one channel of 16-bit samples as one utterance.</summary>
    /// <exception cref="AsrException">The rate is out of range.</exception>
    public Recognition Recognize(ReadOnlySpan<short> samples, int rate, CancellationToken cancellation = default)
    {
        float[] scaled = new float[samples.Length];
        Pcm.Decode(samples, scaled);
        return Recognize(new Waveform(scaled, rate), cancellation);
    }

    /// <summary>Recognises one utterance.</summary>
    /// <exception cref="AsrException">The rate is out of range, or a sample is not a finite number.</exception>
    public Recognition Recognize(Waveform audio, CancellationToken cancellation = default)
    {
        CheckRate(audio.Rate);
        return Recognize(new Utterance("audio", audio), cancellation);
    }

    /// <summary>Recognises a corpus, in its order. An utterance that cannot be read gets an error, and the rest go on.</summary>
    public IReadOnlyList<Recognition> Recognize(
        Corpus corpus, IProgress<WorkProgress>? progress = null, CancellationToken cancellation = default) =>
        Walk.Run(corpus, "Decoding", speaker => Decode(speaker, cancellation), progress, cancellation);

    /// <summary>Recognises the contents of an audio file as one utterance, on a worker thread. The stream stays open.</summary>
    /// <exception cref="InputException">It is damaged or not audio.</exception>
    public Task<Recognition> RecognizeAsync(Stream audio, CancellationToken cancellation = default) =>
        Task.Run(
            () =>
            {
                using AudioStream samples = BorrowedStream.OpenAudio(audio, new() { Logger = Options.Logger }, cancellation);
                return Recognize(samples.ReadToEnd(), cancellation);
            },
            cancellation);

    /// <summary>Recognises a corpus on worker threads.</summary>
    public Task<IReadOnlyList<Recognition>> RecognizeAsync(
        Corpus corpus, IProgress<WorkProgress>? progress = null, CancellationToken cancellation = default) =>
        Task.Run(() => Recognize(corpus, progress, cancellation), cancellation);

    /// <summary>Starts live recognition of samples that you will push.</summary>
    /// <param name="rate">Their rate, in samples per second.</param>
    /// <param name="options">How to cut the stream into utterances.</param>
    /// <exception cref="AsrException">The rate or an option is out of range.</exception>
    public LiveSession Listen(int rate, LiveOptions? options = null) => new(this, rate, options ?? new());

    /// <summary>
    /// Starts live recognition of a stream of bytes: WAV or another audio format, or raw samples. It stays open.
    /// </summary>
    /// <exception cref="AsrException">An option is out of range.</exception>
    public LiveResults ListenAsync(Stream audio, LiveOptions? options = null, CancellationToken cancellation = default) =>
        new(this, audio, options ?? new(), cancellation);

    /// <summary>Finds the times of the words of a transcript, and of their phones.</summary>
    /// <exception cref="AsrException">The model lacks a word, or the audio cannot hold the transcript.</exception>
    public Recognition Align(Waveform audio, string transcript, CancellationToken cancellation = default)
    {
        CheckRate(audio.Rate);
        Utterance utterance = new("audio", audio) { Words = TextFile.Words(TextFile.Composed(transcript)) };
        Recognition result = Align(new Corpus(utterance.Id, [utterance]), null, cancellation)[0];
        return result.Error is null ? result : throw new AsrException(result.Error);
    }

    /// <summary>Aligns a corpus, in its order. An utterance that cannot be aligned gets an error, and the rest go on.</summary>
    public IReadOnlyList<Recognition> Align(
        Corpus corpus, IProgress<WorkProgress>? progress = null, CancellationToken cancellation = default)
    {
        ForcedAligner aligner = new(corpus, Model.Hmms, Model.Lexicon, _search, cancellation);
        List<Recognition> AlignSpeaker(IReadOnlyList<UtteranceFeatures> speaker) =>
        [
            .. MultiPass.Drain(Chain.Run(speaker, aligner.States)).Select(utterance => aligner.Finish(utterance) is { } best
                ? Describe(utterance.Features.Id, best)
                : aligner.Failure(utterance.Features.Id)),
        ];

        Recognition[] results = Walk.Run(corpus, "Aligning", AlignSpeaker, progress, cancellation);
        aligner.WarnOfPoorFits(Options.Logger, Model.FrontEnd.FrameSeconds);
        return results;
    }

    internal static void CheckRate(int rate)
    {
        if (rate is < Limits.LowestRate or > Limits.HighestRate)
        {
            throw new AsrException(FormattableString.Invariant(
                $"A rate of {rate} Hz is outside the limits of {Limits.LowestRate} to {Limits.HighestRate} Hz."));
        }
    }

    internal Decoder NewDecoder() =>
        new(Graph, _search) { LatticeBeam = Options.LatticeBeam, WantedSentences = Options.Alternatives };

    /// <summary>Whether words, as the lexicon spells them, are a sentence of the grammar.</summary>
    internal bool Accepts(IEnumerable<string> words) => double.IsFinite(Graph.Grammar.LogProbability(
        words.Select(word => Graph.Grammar.Words.FirstOrDefault(own => Model.Lexicon.Match(own) == word) ?? word)));

    /// <summary>One utterance of a corpus as the final search hears it, and the states of the best path, for drawing.</summary>
    internal (Acoustics Heard, Alignment? Path) Inspect(Corpus corpus, string id)
    {
        Decoder decoder = NewDecoder();
        Utterance[] speaker = corpus.Groups(Chain.PoolsSpeaker).First(group => group.Any(utterance => utterance.Id == id));
        Acoustics heard = Chain.Run(speaker, decoder.Align).First(utterance => utterance.Features.Id == id);
        return (heard, decoder.Align(heard));
    }

    /// <summary>The words of a path, whose first frame is frame <paramref name="start"/> of the audio.</summary>
    internal Recognition Describe(string id, Hypothesis best, long start = 0)
    {
        TimeSpan Time(long frames) => new((long)Math.Round(frames * Model.FrontEnd.FrameSeconds * TimeSpan.TicksPerSecond));
        AlignedPhone Phone(UnitSegment unit) => new(unit.Name, Time(unit.FirstFrame), Time(unit.FrameCount));
        RecognizedWord Timed(WordSegment word) =>
            new(word.Word, Time(start + word.FirstFrame), Time(word.FrameCount), word.Confidence)
            {
                Phones = [.. word.Units.Select(Phone)],
            };

        double? confidence = best.Words.Average(word => word.Confidence);
        bool isRejected = confidence < Options.RejectBelow;
        bool listsRivals = Options.Alternatives > 0 && !isRejected && best.Segments.Count > 0;
        IReadOnlyList<ScoredSentence> rivals =
            listsRivals && best.Lattice is { } lattice ? NBest.Of(lattice, Options.Alternatives) : [];
        return new(id, isRejected ? [] : [.. best.Words.Select(Timed)])
        {
            Alternatives = [.. rivals.Select(rival => new Alternative(string.Join(' ', rival.Words), rival.LogLikelihood))],
            Lattice = best.Lattice is null ? null : best.Lattice with { Id = id, FrameSeconds = Model.FrontEnd.FrameSeconds },
            Confidence = confidence,
            IsRejected = isRejected,
            IsComplete = best.IsComplete,
            LogLikelihood = best.LogLikelihood,
            Hypothesis = best,
        };
    }

    private SearchGraph GraphFor(SpeechGrammar? grammar)
    {
        Grammar automaton = grammar?.Automaton ?? Grammar.WordLoop(new SpeechModel(Model).Words);
        SearchGraph graph = SearchGraph.Create(Model.Hmms, Model.Lexicon, automaton, _search);
        if (graph.UnknownWords.Count > 0)
        {
            Options.Logger.LogWarning(
                "{Source}: there is no pronunciation for {Words}, so they cannot be recognised. Add them to the lexicon.",
                automaton.Source, graph.DescribeUnknownWords());
        }

        return graph;
    }

    private Recognition Recognize(Utterance utterance, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        return Decode([Chain.Extractor.Extract(Band.Watch(utterance))], cancellation)[0];
    }

    private List<Recognition> Decode(IReadOnlyList<UtteranceFeatures> speaker, CancellationToken cancellation)
    {
        Decoder decoder = _idleDecoders.TryPop(out Decoder? idle) ? idle : NewDecoder();
        decoder.Cancellation = cancellation;
        SearchDetail detail = Options is { Confidences: false, RejectBelow: 0, Alternatives: <= 0 }
            ? SearchDetail.Words
            : SearchDetail.Lattice;
        List<Recognition> results = [];
        foreach (Acoustics utterance in MultiPass.Drain(Chain.Run(speaker, decoder.Align)))
        {
            Hypothesis best = decoder.Decode(utterance, detail);
            bool isNoise = SteadyNoiseCheck.IsMereNoise(utterance, Model.FrontEnd, Chain.Chain, decoder);
            results.Add(Describe(utterance.Features.Id, isNoise ? best with { Segments = [] } : best));
        }

        _idleDecoders.Push(decoder);
        return results;
    }
}
