using System.Runtime.CompilerServices;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Live;

/// <summary>
/// The two passes over each utterance of one stream. The first follows the audio as it arrives. The final one runs the whole
/// chain at the end of speech, if the first had to leave something out.
/// </summary>
internal sealed class Passes(SpeechRecognizer recognizer)
{
    // Methods that pool a speaker also get this much of the speech before.
    private const double ContextSeconds = 6;

    private readonly FeatureExtractor? _extractor = recognizer.LiveChain.Extractor?.ForSession();
    private readonly Compensator[] _compensators =
        [.. recognizer.LiveChain.Compensators.Select(compensator => compensator.ForSession())];
    private readonly ConditionalWeakTable<SpeechRecognizer, Decoders> _decodersByGrammar = [];
    private readonly List<(Waveform Audio, Decoder Decoder)> _context = [];
    private SpeechRecognizer _searcher = recognizer;
    private Decoders? _decoders;
    private FeatureStream? _stream;
    private Acoustics? _acoustics;

    public bool HasFinalPass { get; } = recognizer.LiveChain.NeedsFinalPass;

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
            _acoustics = new(_stream.Features, _searcher.Model.Hmms.Mixtures);
            foreach (Compensator compensator in _compensators)
            {
                _acoustics = compensator.Compensate([_acoustics], _ => null)[0];
            }

            _decoders.First.Begin(_acoustics, HasFinalPass ? SearchDetail.Words : SearchDetail.Lattice);
        }
    }

    public void Push(ReadOnlySpan<float> samples)
    {
        _stream?.Push(samples);
        First?.Advance();
    }

    /// <summary>The result for the utterance's audio. With a final pass, the first can still go on afterwards.</summary>
    public Hypothesis Finish(Waveform audio)
    {
        if (!HasFinalPass)
        {
            _stream!.End();
            return First!.Finish();
        }

        (Waveform Audio, Decoder Decoder)[] pooled = [.. _context, (audio, _decoders!.Final)];
        string[] ids = [.. pooled.Select((_, i) => FormattableString.Invariant($"live-{i:000}"))];

        // Each utterance is aligned in the grammar that it was spoken to.
        _acoustics = _searcher.Chain.Run(
            [.. pooled.Zip(ids, (each, id) => new Utterance(id, each.Audio))],
            heard => pooled[Array.IndexOf(ids, heard.Features.Id)].Decoder.Align(heard))[^1];
        return _decoders.Final.Decode(_acoustics, SearchDetail.Lattice);
    }

    /// <summary>
    /// Noise next to speech is often heard as one more word. Such words go, if what is left is still a sentence.
    /// </summary>
    public Hypothesis WithoutStrayWords(Hypothesis best, double leastConfidence)
    {
        bool IsStray(WordSegment word) => word.Confidence < leastConfidence;
        WordSegment[] kept = [.. best.Words.SkipWhile(IsStray).Reverse().SkipWhile(IsStray).Reverse()];
        return kept.Length < best.Words.Count && _searcher.Accepts(kept.Select(word => word.Word))
            ? best with { Segments = kept }
            : best;
    }

    /// <summary>Lets the methods learn from the utterance that has just finished.</summary>
    public void Learn(Waveform audio)
    {
        foreach (Compensator compensator in _compensators)
        {
            compensator.Learn(_acoustics!, _decoders!.Final.Align);
        }

        if (HasFinalPass && _searcher.Chain.PoolsSpeaker)
        {
            _context.Add((audio, _decoders!.Final));
            while (_context.Skip(1).Sum(each => each.Audio.Seconds) >= ContextSeconds)
            {
                _context.RemoveAt(0);
            }
        }
    }

    private sealed record Decoders(Decoder First, Decoder Final);
}
