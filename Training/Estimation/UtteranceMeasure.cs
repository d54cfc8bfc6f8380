using AsrEngine.Data.Corpora;

namespace AsrEngine.Training.Estimation;

/// <summary>
/// Gathers a few numbers for each utterance, in the order of the corpus. As statistics, they can come from any thread or machine.
/// They are zeros for an utterance that cannot be read.
/// </summary>
internal sealed class UtteranceMeasure(Corpus corpus, int length, Func<TrainingUtterance, double[]> measure)
    : IEstimator<double[][]>
{
    private readonly Dictionary<string, int> _keys = corpus.Index().ToDictionary(entry => entry.Item.Id, entry => entry.Index);

    public void Accumulate(TrainingUtterance utterance, Statistics statistics) =>
        measure(utterance).CopyTo(statistics.Block(_keys[utterance.Source.Id], length), 0);

    public double[][] Update(Statistics statistics) => [.. corpus.Select((_, key) => statistics.Block(key, length))];
}
