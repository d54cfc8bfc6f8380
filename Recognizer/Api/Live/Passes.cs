using System.Runtime.CompilerServices;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Live;

/// <summary>
/// The two passes over each utterance of one stream. The first follows the audio as it arrives. The final one gives the
/// confidences, and runs the whole chain if the first had to leave something out.
/// </summary>
internal sealed class Passes(SpeechRecognizer recognizer)
{
    // Methods that pool a speaker, and cannot remember one, hear this much of the speech before again.
    private const double ContextSeconds = 6;

    private readonly FeatureExtractor? _extractor = recognizer.LiveChain.Extractor?.ForSession();
    private readonly Compensator[] _compensators =
        [.. recognizer.LiveChain.Compensators.Select(compensator => compensator.ForSession())];
    private readonly bool _needsWholeChain =
        recognizer.LiveChain.NeedsFinalPass || recognizer.Chain.Compensators.Any(compensator => !compensator.IsIncremental);
    private readonly Compensator[]? _remembering = recognizer.Chain.Remembering();
    private readonly ConditionalWeakTable<SpeechRecognizer, Decoders> _decodersByGrammar = [];
    private readonly List<(Waveform Audio, Decoder Decoder)> _context = [];
    private SpeechRecognizer _searcher = recognizer;
    private Decoders? _decoders;
    private FeatureStream? _stream;
    private Acoustics? _acoustics;

    /// <summary>The search that follows the audio, or null if the chain allows none.</summary>
    public Decoder? First => _extractor is null ? null : _decoders!.First;

    /// <summary>
    /// Begins an utterance in the grammar of <paramref name="searcher"/>, with the pause before it, which may be empty.
    /// </summary>
    public void Begin(SpeechRecognizer searcher, ReadOnlySpan<float> pause)
    {
        _searcher = searcher;
        _decoders = _decodersByGrammar.GetValue(searcher, each => new(each.NewDecoder(), each.NewDecoder()));
        if (_extractor is not null)
        {
            _stream = _extractor.Start("live", _extractor.Options.Rate);
            _stream.Push(pause);
            _decoders.First.Begin(Follow(_stream));

            // The two searches take turns, so they cannot share an equalizer.
            _acoustics = _needsWholeChain ? null : Follow(_stream);
        }
    }

    public void Push(ReadOnlySpan<float> samples)
    {
        _stream?.Push(samples);
        First?.Advance();
    }

    /// <summary>Lets the front end give out the frames that it holds back, at the end of the stream.</summary>
    public void Flush() => _stream?.End();

    /// <summary>The words of the utterance's audio so far, with confidences. The first pass can still go on afterwards.</summary>
    public Hypothesis Finish(Waveform audio, out bool isInWord)
    {
        _acoustics = _needsWholeChain ? RunWholeChain(audio) : _acoustics!;
        Hypothesis best = _decoders!.Final.Decode(_acoustics, SearchDetail.Lattice);
        isInWord = !best.IsComplete && _decoders.Final.FramesInFiller == 0;
        return best;
    }

    public bool IsSentence(IEnumerable<WordSegment> words) => _searcher.Accepts(words.Select(word => word.Word));

    /// <summary>Lets the methods learn from the utterance that has just finished.</summary>
    public void Learn(Waveform audio)
    {
        // The chain's own compensators are shared with other streams, so only this stream's copies may learn.
        foreach (Compensator compensator in _compensators.Concat(_remembering?.Except(_searcher.Chain.Compensators) ?? []))
        {
            compensator.Learn(_acoustics!, _decoders!.Final.Align);
        }

        if (_needsWholeChain && _remembering is null)
        {
            _context.Add((audio, _decoders!.Final));
            while (_context.Skip(1).Sum(each => each.Audio.Seconds) >= ContextSeconds)
            {
                _context.RemoveAt(0);
            }
        }
    }

    private Acoustics Follow(FeatureStream stream) => _compensators.Aggregate(
        new Acoustics(stream.Features, _searcher.Model.Hmms.Mixtures),
        (heard, compensator) => compensator.Compensate([heard], _ => null)[0]);

    private Acoustics RunWholeChain(Waveform audio)
    {
        (Waveform Audio, Decoder Decoder)[] pooled = [.. _context, (audio, _decoders!.Final)];
        string[] ids = [.. pooled.Select((_, i) => FormattableString.Invariant($"live-{i:000}"))];

        // Each utterance is aligned in the grammar that it was spoken to.
        return _searcher.Chain.Run(
            [.. pooled.Zip(ids, (each, id) => new Utterance(id, each.Audio))],
            heard => pooled[Array.IndexOf(ids, heard.Features.Id)].Decoder.Align(heard),
            _remembering)[^1];
    }

    private sealed record Decoders(Decoder First, Decoder Final);
}
