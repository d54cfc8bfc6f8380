using System.Collections.Concurrent;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Detection;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using AsrEngine.Decoding.Verification;

namespace AsrEngine;

/// <summary>One utterance to recognise.</summary>
/// <param name="Features">From the chain's front end.</param>
/// <param name="Audio">Gives its samples at the model's rate, if verification asks for them.</param>
internal sealed record PipelineInput(UtteranceFeatures Features, Func<Waveform> Audio)
{
    /// <summary>Whether it was cut from a stream or a recording, so that later utterances may need its path.</summary>
    public bool IsCut { get; init; }

    /// <summary>Whether nobody vouches that it holds speech, as in a stream or a long recording.</summary>
    public bool MayLackSpeech { get; init; }

    /// <summary>Whether its words get confidences even if the options ask for none.</summary>
    public bool NeedsConfidences { get; init; }

    /// <summary>Whether it begins where a word ended.</summary>
    public bool FollowsWord { get; init; }

    /// <summary>The path of one that has been recognised already, and is here only for methods that pool a speaker.</summary>
    public Alignment? Settled { get; init; }
}

/// <summary>What became of one utterance.</summary>
/// <param name="Acoustics">As the final search saw it, with what is now known of the speaker.</param>
/// <param name="Verified">Its words.</param>
internal sealed record PipelineOutput(Acoustics Acoustics, Verified Verified);

/// <summary>The one road from features to words, for files and streams: compensate, search, verify. Thread-safe.</summary>
internal sealed class Pipeline(ModelContents model, AttachedChain chain, SearchGraph graph, RecognizerOptions options)
{
    // Steady noise stays under this rise above its own background.
    private const float SteadyDecibels = 7;

    private readonly ConcurrentStack<Decoder> _idleDecoders = new();

    public AttachedChain Chain => chain;

    /// <summary>The same for the stretches of a recording, each of which may begin or end within a sentence.</summary>
    public Pipeline ForParts => field ??= SentenceParts.Of(graph.Grammar) is var parts && parts == graph.Grammar
        ? this
        : new(model, chain, SearchGraph.Create(model.Hmms, model.Lexicon, parts, model.Search), options);

    private WordVerifier Verifier => field ??= new(model.FrontEnd, WeightsFor(model, chain.Chain), IsSentence);

    /// <summary>The model's, with any words of the grammar that had to be added.</summary>
    public Lexicon Lexicon => model.Lexicon;

    public ConfidenceModel Confidence { get; } = WeightsFor(model, chain.Chain).Confidence;

    private bool IsVerifying => options.Verification != VerificationMode.Off;

    public Decoder NewDecoder() =>
        new(graph, model.Search) { LatticeBeam = options.LatticeBeam, WantedSentences = options.Alternatives };

    /// <summary>Recognises one utterance or one speaker's. Each output can be let go before the next is made.</summary>
    public IEnumerable<PipelineOutput> Run(
        IReadOnlyList<PipelineInput> speaker, SpeakerState known, CancellationToken cancellation)
    {
        Decoder decoder = _idleDecoders.TryPop(out Decoder? idle) ? idle : NewDecoder();
        decoder.Cancellation = cancellation;
        EarlyPasses early = new(decoder);
        Dictionary<string, PipelineInput> inputs = speaker.ToDictionary(input => input.Features.Id);
        IEnumerable<Acoustics> compensated = MultiPass.Drain(chain.Run(
            speaker.Select(input => input.Features), pass => inputs[pass.Features.Id].Settled ?? early.Align(pass), known));
        foreach (var (input, acoustics) in speaker.Zip(compensated).Where(pair => pair.First.Settled is null))
        {
            Verified verified = SearchAndVerify(decoder, input, acoustics, known.Find<SpeechLevel>());
            yield return new(acoustics with { Speaker = acoustics.Speaker.With(verified.Level) }, verified);
        }

        _idleDecoders.Push(decoder);
    }

    /// <summary>Verifies a stretch's words again, beside others that each lie so many seconds from it.</summary>
    public Verified JudgeAgain(Verified stretch, IEnumerable<(HeardWord Word, double Seconds)> near) =>
        Verifier.JudgeEach(stretch.Best, stretch.Heard, Verifier.LevelAmong(near), followsWord: false);

    /// <summary>Whether the grammar accepts the words of some segments.</summary>
    public bool IsSentence(IEnumerable<WordSegment> segments) => Accepts(graph.Grammar, segments);

    /// <summary>Whether they are one or more whole sentences.</summary>
    public bool IsSeries(IEnumerable<WordSegment> segments) => Accepts(new SentenceSeries(graph.Grammar), segments);

    private static bool Accepts(Grammar grammar, IEnumerable<WordSegment> segments) => double.IsFinite(
        grammar.LogProbability(segments.Where(word => word.Number >= 0).Select(word => grammar.Words[word.Number])));

    private static Verified Unverified(Hypothesis best) => best.Words is [.., var last]
        ? new(best, last.FirstFrame + last.FrameCount, best.IsComplete, Level: null)
        : new(best, SpeechEnd: null, IsSentence: true, Level: null);

    // What training fitted holds for the methods that it had, and not once decoding adds or drops one.
    private static VerifierWeights WeightsFor(ModelContents model, Chain chain) =>
        model.Verifier is { } section && model.Chain.Split('+').Select(step => step.Split(':')[0])
            .SequenceEqual(chain.Steps.Select(step => step.Name).DefaultIfEmpty("none"))
            ? VerifierWeights.Read(section, model.Origin)
            : chain.VerifierPrior;

    private Verified SearchAndVerify(Decoder decoder, PipelineInput input, Acoustics acoustics, SpeechLevel? level)
    {
        bool verifiesEach = options.Verification == VerificationMode.Always || (input.MayLackSpeech && IsVerifying);
        bool needsLattice = input.NeedsConfidences || options.WantsConfidences;
        Hypothesis best = needsLattice ? decoder.Decode(acoustics, SearchDetail.Lattice)
            : verifiesEach || input.IsCut ? decoder.DecodeSounds(acoustics)
            : decoder.Decode(acoustics);
        if (!IsVerifying || input.Features.Mel is not { } mel)
        {
            return Unverified(best);
        }

        WordMeter meter = new(model.FrontEnd, mel, input.Audio) { IsEqualized = acoustics.Equalizer is not null };
        if (verifiesEach)
        {
            return Verifier.JudgeEach(best, meter.Measure(best.Words), level, input.FollowsWord);
        }

        bool mayBeNoise = (best.IsForced && !meter.HasVoice) || SpeechDetector.IsSteady(mel, model.FrontEnd, SteadyDecibels);
        if (best.Words.Count > 0 && (mayBeNoise || meter.HasStillSound))
        {
            best = needsLattice || input.IsCut ? best : decoder.DecodeSounds(acoustics);
            best = Verifier.JudgeWhole(best, meter.Measure(best.Words), mayBeNoise);
        }

        return Unverified(best);
    }
}
