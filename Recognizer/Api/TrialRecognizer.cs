using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Grammars;
using AsrEngine.Decoding.Search;
using AsrEngine.Decoding.Verification;
using AsrEngine.Training.Discriminative;

namespace AsrEngine;

/// <summary>Takes the trials that confidences are fitted on down the same roads as a user's audio.</summary>
/// <param name="recognizer">One that gives confidences, and verifies nothing.</param>
/// <param name="cancellation">That of the training.</param>
internal sealed class TrialRecognizer(SpeechRecognizer recognizer, CancellationToken cancellation) : ITrialRecognizer
{
    public IReadOnlyList<WordSegment> Align(Waveform audio, IReadOnlyList<string> words) =>
        recognizer.Align(new Corpus("trial", [new Utterance("trial", audio) { Words = words }]), null, cancellation)[0]
            .Hypothesis?.Words ?? [];

    public Hypothesis Recognize(Waveform audio, Grammar grammar) =>
        recognizer.WithGrammar(new(grammar)).Recognize(audio, cancellation).Hypothesis!;

    public IEnumerable<MatchCues> Spot(Waveform audio, IReadOnlyList<string> phrases)
    {
        if (recognizer.LiveChain is null)
        {
            return [];
        }

        SpottingSession session =
            new KeywordSpotter([.. phrases.Select(phrase => new Keyword(phrase))], recognizer.WithGrammar).Listen(audio.Rate);
        session.Push(audio.Samples.Span);
        session.End();
        return session.Detectors.Select(detector => detector.Best.Cues);
    }
}
