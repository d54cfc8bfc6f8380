using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features.Detection;

namespace AsrEngine.Recordings;

/// <summary>An utterance as the methods get it: whole and without its muted samples, or to be cut into stretches.</summary>
/// <param name="Utterance">If it stays whole, its audio lacks the muted samples.</param>
/// <param name="Times">Where that audio lies in the recording, unless it is taken as it is.</param>
/// <param name="IsCut">Whether it is cut.</param>
internal sealed record Recording(Utterance Utterance, Timeline? Times, bool IsCut)
{
    public static Recording AsItIs(Utterance utterance) => new(utterance, null, IsCut: false);

    /// <summary>Unless it <paramref name="holdsAudio"/>, a recording that needs no change will be read again.</summary>
    /// <exception cref="Data.InputException">The audio is missing or damaged.</exception>
    public static Recording Read(Utterance utterance, AttachedChain chain, bool holdsAudio = true)
    {
        if (utterance.Source is not AudioSource source || chain.NeedsEveryFrame)
        {
            return AsItIs(utterance);
        }

        Excerpt first = Segmenter.Cut(source, chain.Extractor.Options.Rate).First();
        return !first.IsWhole ? new(utterance, null, IsCut: true)
            : holdsAudio || first.HasMuted ? new(With(utterance, first), first.Times, IsCut: false)
            : AsItIs(utterance);
    }

    /// <summary>An utterance with the audio of one of its excerpts.</summary>
    public static Utterance With(Utterance utterance, Excerpt excerpt) =>
        utterance with { Source = new AudioSource(utterance.Source.Origin, excerpt.Audio.Open) };
}
