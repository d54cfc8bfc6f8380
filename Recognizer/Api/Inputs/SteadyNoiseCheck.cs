using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;
using AsrEngine.Live;

namespace AsrEngine.Inputs;

/// <summary>
/// Methods that normalise the level or estimate the gain turn mere hiss into words. The level alone cannot tell it from speech
/// at 0 dB, so a chain that models the noise is asked whether any word stands out from it.
/// </summary>
internal static class SteadyNoiseCheck
{
    // Steady noise mostly stays under the first rise, and always under the second.
    private const float FlatDecibels = 5, FaintDecibels = 7;

    // In nats. The words that a search makes of steady noise have less.
    private const float LeastEvidence = 60;

    // A level sound that lasts longer is the noise itself, which the search has taken for a word.
    private const double LongestWordSeconds = 1.2;

    public static bool IsMereNoise(Acoustics utterance, FrontEndOptions frontEnd, Chain chain, Decoder decoder)
    {
        bool modelsNoise = chain.Steps.Any(step => step.Has(MethodEffects.ModelsNoise));
        return utterance.Features.Mel is { } mel
            && SpeechDetector.IsSteady(mel, frontEnd, modelsNoise ? FaintDecibels : FlatDecibels)
            && !(modelsNoise && decoder.Decode(utterance, SearchDetail.Lattice).Words.Any(StandsOut));

        bool StandsOut(WordSegment word) => word.Sound.Evidence >= LeastEvidence
            && (word.Sound.End - word.Sound.First) * frontEnd.FrameSeconds <= LongestWordSeconds;
    }
}
