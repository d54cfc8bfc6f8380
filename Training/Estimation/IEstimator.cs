namespace AsrEngine.Training.Estimation;

/// <summary>
/// Anything that is learned from a corpus: accumulate, merge, update. The trainer supplies the threads, the shards and the merge.
/// </summary>
/// <typeparam name="TResult">What is learned.</typeparam>
public interface IEstimator<out TResult>
{
    /// <summary>
    /// Adds one utterance to one shard's statistics. Several threads call it at once, so it changes nothing else.
    /// </summary>
    void Accumulate(TrainingUtterance utterance, Statistics statistics);

    /// <summary>Turns the statistics of the whole corpus into the result.</summary>
    TResult Update(Statistics statistics);
}
