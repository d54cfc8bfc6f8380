using System.Runtime.CompilerServices;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Live;

/// <summary>Searches a stream's audio as it arrives, for the partial results. It decides no word, and learns nothing.</summary>
internal sealed class PartialPass(AttachedChain chain)
{
    private readonly FeatureExtractor _extractor = chain.Extractor.ForSession();
    private readonly ConditionalWeakTable<Pipeline, Decoder> _decoders = [];
    private FeatureStream? _stream;
    private Decoder? _decoder;

    /// <summary>Those of the utterance so far.</summary>
    public UtteranceFeatures Features => _stream!.Features;

    public bool IsInPause => _decoder!.FramesInFiller > 0;

    public Hypothesis Best => _decoder!.Partial();

    /// <summary>Begins an utterance in a pipeline's grammar, with the pause before it, which may be empty.</summary>
    public void Begin(Pipeline pipeline, ReadOnlySpan<float> pause, SpeakerState known)
    {
        _stream = _extractor.Start("live", _extractor.Options.Rate);
        _stream.Push(pause);
        _decoder = _decoders.GetValue(pipeline, each => each.NewDecoder());
        _decoder.Begin(chain.Run([_stream.Features], _ => null, known)[0]);
    }

    public void Push(ReadOnlySpan<float> samples)
    {
        _stream!.Push(samples);
        _decoder!.Advance();
    }

    /// <summary>Lets the front end give out the frames that it holds back, at the end of the stream.</summary>
    public void Flush() => _stream!.End();
}
