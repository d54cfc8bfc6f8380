using AsrEngine.Data.Corpora;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>The named speakers with at least one recording that can be read and fits its transcript.</summary>
internal sealed class UsableSpeakers(Corpus corpus) : IEstimator<string[]>
{
    private readonly string[] _speakers =
        [.. corpus.Select(utterance => utterance.Speaker).OfType<string>().Distinct().Order(StringComparer.Ordinal)];

    public void Accumulate(TrainingUtterance utterance, Statistics statistics)
    {
        // Once a speaker is known to be usable, no more of that speaker's utterances are aligned.
        if (utterance.Source.Speaker is { } speaker
            && statistics.Block(Array.BinarySearch(_speakers, speaker, StringComparer.Ordinal), 1) is [0] found
            && utterance.Alignment is not null)
        {
            found[0] = 1;
        }
    }

    public string[] Update(Statistics statistics) => [.. _speakers.Where((_, number) => statistics.Block(number, 1)[0] > 0)];
}
