using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Grammars.Rules;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Lattices;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using AsrEngine.Inputs;
using AsrEngine.Recordings;
using AsrEngine.Training.Aligning;
using Microsoft.Extensions.Logging;

namespace AsrEngine;

/// <summary>Turns speech into words with one model, chain and grammar. Audio may have any rate.</summary>
/// <remarks>Safe to use from many threads at once. Make one and keep it, since it grows faster with use.</remarks>
public sealed class SpeechRecognizer
{
    private readonly SearchOptions _search;
    private readonly Pronouncer? _pronouncer;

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
        Band = new(Model.FrontEnd, Options.Logger, Chain.Chain.KnowsTelephoneBand);
        _pronouncer = SpellingSection.Read(Model);
        (Pipeline, GuessedWords) = PipelineFor(Options.Grammar);
        Model.Lexicon.WarnOfLinesLeftOut(Options.Logger);
        Options.Logger.LogInformation("Decoding with the chain {Chain}.", Chain.Chain);
    }

    private SpeechRecognizer(SpeechRecognizer other, SpeechGrammar? grammar)
    {
        (Options, _search) = (other.Options with { Grammar = grammar }, other._search);
        (Model, Chain, Band) = (other.Model, other.Chain, other.Band);
        _pronouncer = other._pronouncer;
        (Pipeline, GuessedWords) = PipelineFor(grammar);
    }

    /// <summary>The grammar's words whose pronunciations were guessed from their spelling.</summary>
    public IReadOnlyList<string> GuessedWords { get; }

    internal RecognizerOptions Options { get; }

    internal ModelContents Model { get; }

    internal AttachedChain Chain { get; }

    /// <summary>What gives a stream its partial results, or null if nothing can.</summary>
    internal AttachedChain? LiveChain => field ??= Chain.LivePart();

    internal BandCheck Band { get; }

    internal Pipeline Pipeline { get; }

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
        Walk.Run(
            corpus,
            "Decoding",
            (speaker, features) => Recognize(speaker, features, cancellation),
            Recognize,
            progress,
            cancellation);

    /// <summary>Recognises the contents of an audio file as one utterance, on a worker thread. The stream stays open.</summary>
    /// <exception cref="InputException">It is damaged or not audio.</exception>
    public Task<Recognition> RecognizeAsync(Stream audio, CancellationToken cancellation = default) =>
        RecognizeAsync(audio, raw: null, cancellation);

    /// <summary>The same for a stream that may have no header, and then has samples of this layout.</summary>
    /// <exception cref="InputException">It is damaged or not audio.</exception>
    public Task<Recognition> RecognizeAsync(Stream audio, PcmFormat? raw, CancellationToken cancellation) =>
        Task.Run(
            () =>
            {
                using AudioStream samples =
                    BorrowedStream.OpenAudio(audio, new() { Raw = raw, Logger = Options.Logger }, cancellation);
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
        Corpus corpus, IProgress<WorkProgress>? progress = null, CancellationToken cancellation = default) =>
        Align(corpus, everyFrame: false, progress, cancellation);

    /// <summary>With <paramref name="everyFrame"/>, no recording is cut or loses its muted frames.</summary>
    internal IReadOnlyList<Recognition> Align(
        Corpus corpus, bool everyFrame, IProgress<WorkProgress>? progress, CancellationToken cancellation)
    {
        Lexicon lexicon = LexiconWith(corpus.SelectMany(utterance => Transcripts.Unknown(utterance, Model.Lexicon)));
        ForcedAligner aligner = new(Model with { Lexicon = lexicon }, Chain, _search, cancellation);
        Recognition Result(Utterance utterance, Hypothesis? path) =>
            path is null ? aligner.Failure(utterance) : Describe(utterance.Id, path);

        Recognition[] results = Walk.Run(
            corpus,
            "Aligning",
            (speaker, features) => speaker.Select(each => each.Utterance).Zip(aligner.Align(speaker, features), Result),
            everyFrame ? null : recording => Result(recording.Utterance, aligner.Align(recording)),
            progress,
            cancellation);
        aligner.WarnOfPoorFits(Options.Logger);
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

    /// <summary>Takes one utterance, or one speaker's, down the pipeline.</summary>
    internal IEnumerable<PipelineOutput> Run(
        IReadOnlyList<Recording> speaker, IReadOnlyList<UtteranceFeatures> features, CancellationToken cancellation)
    {
        PipelineInput Input(Recording recording, UtteranceFeatures own) =>
            new(own, () => Resampler.Convert(recording.Utterance.ReadAudio(), Model.FrontEnd.Rate));
        return Pipeline.Run([.. speaker.Zip(features, Input)], SpeakerState.Unknown, cancellation);
    }

    /// <summary>The words of a path, whose first frame is frame <paramref name="start"/> of a stream, if it has one.</summary>
    internal Recognition Describe(string id, Hypothesis best, long? start = null)
    {
        bool hasConfidences = start is not null || Options.WantsConfidences;
        TimeSpan Time(long frames) => new((long)Math.Round(frames * Model.FrontEnd.FrameSeconds * TimeSpan.TicksPerSecond));
        AlignedPhone Phone(UnitSegment unit) => new(unit.Name, Time(unit.FirstFrame), Time(unit.FrameCount));
        RecognizedWord Timed(WordSegment word, double? probability) =>
            new(word.Word, Time((start ?? 0) + word.FirstFrame), Time(word.FrameCount), probability)
            {
                Phones = [.. word.Units.Select(Phone)],
            };

        IEnumerable<RecognizedWord> Rated(IReadOnlyList<WordSegment> words)
        {
            double[]? probabilities = hasConfidences ? Pipeline.Confidence.OfWords(words) : null;
            return words.Select((word, i) => Timed(word, probabilities?[i]));
        }

        double? confidence = hasConfidences ? Pipeline.Confidence.OfSentence(best) : null;
        bool isRejected = confidence < Options.RejectBelow || best is { Words: [], Rejected: [_, ..] };
        bool listsAlternatives = Options.Alternatives > 0 && !isRejected && best.Segments.Count > 0;
        IReadOnlyList<ScoredSentence> alternatives =
            listsAlternatives && best.Lattice is { } lattice ? NBest.Of(lattice, Options.Alternatives) : [];
        Parse? parse = isRejected ? null : Options.Grammar?.Interpret(best);
        return new(id, isRejected ? [] : [.. Rated(best.Words)])
        {
            Rule = parse?.Rule,
            Tags = [.. parse?.Tags.Select(tag => new RecognizedTag(tag.Slot, tag.Value!)) ?? []],
            Alternatives = [.. alternatives.Select(each => new Alternative(string.Join(' ', each.Words), each.LogLikelihood))],
            Lattice = best.Lattice is null ? null : best.Lattice with { Id = id, FrameSeconds = Model.FrontEnd.FrameSeconds },
            Confidence = confidence,
            IsRejected = isRejected,
            RejectedWords = [.. Rated(best.Rejected).Concat(Rated(isRejected ? best.Words : [])).OrderBy(word => word.Start)],
            IsComplete = best.IsComplete,
            LogLikelihood = best.LogLikelihood,
            Hypothesis = best,
        };
    }

    private Lexicon LexiconWith(IEnumerable<string> words) =>
        _pronouncer?.Extend(Model.Lexicon, words, Options.Logger) ?? Model.Lexicon;

    private (Pipeline Pipeline, string[] Guessed) PipelineFor(SpeechGrammar? grammar)
    {
        Grammar automaton = grammar?.Automaton ?? Grammar.WordLoop(new SpeechModel(Model).Words);
        Lexicon lexicon = LexiconWith(automaton.Words);
        SearchOptions search = Options.Search ?? Model.SearchFor(grammar?.Automaton);
        SearchGraph graph = SearchGraph.Create(Model.Hmms, lexicon, automaton, search);
        if (graph.UnknownWords.Count > 0)
        {
            Options.Logger.LogWarning(
                "{Source}: there is no pronunciation for {Words}, so they cannot be recognised. Add them to the lexicon.",
                automaton.Source, graph.DescribeUnknownWords());
        }

        string[] guessed =
            lexicon.HasGuesses ? [.. automaton.Words.Where(word => lexicon.Find(word) is [{ IsGuessed: true }, ..])] : [];
        return (new(Model with { Lexicon = lexicon, Search = search }, Chain, graph, Options), guessed);
    }

    private Recognition Recognize(Utterance utterance, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        Recording recording = Recording.Read(Band.Watch(utterance), Chain);
        return recording.IsCut
            ? Recognize(new LongRecording(recording.Utterance, Chain, cancellation))
            : Recognize([recording], [Chain.Extractor.Extract(recording.Utterance)], cancellation)[0];
    }

    private Recognition Recognize(LongRecording recording) => Describe(recording.Utterance.Id, recording.Recognize(Pipeline));

    private Recognition[] Recognize(
        IReadOnlyList<Recording> speaker, IReadOnlyList<UtteranceFeatures> features, CancellationToken cancellation) =>
    [
        .. Run(speaker, features, cancellation).Zip(speaker, (output, recording) =>
            Describe(recording.Utterance.Id, output.Verified.Best.InRecording(recording.Times, Model.FrontEnd.StepSamples))),
    ];
}
