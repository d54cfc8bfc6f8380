namespace AsrEngine.Training.Estimation;

/// <summary>Gathers one number for each utterance. As statistics, they can come from any thread or machine.</summary>
internal sealed class UtteranceMeasure(string[] ids, Func<TrainingUtterance, double> measure)
    : IEstimator<Dictionary<string, double>>
{
    private readonly Dictionary<string, int> _keys = ids.Index().ToDictionary(entry => entry.Item, entry => entry.Index);

    public void Accumulate(TrainingUtterance utterance, Statistics statistics) =>
        statistics.Block(_keys[utterance.Source.Id], 1)[0] = measure(utterance);

    public Dictionary<string, double> Update(Statistics statistics) =>
        ids.ToDictionary(id => id, id => statistics.Block(_keys[id], 1)[0]);
}
