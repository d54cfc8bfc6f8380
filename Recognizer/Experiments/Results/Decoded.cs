using AsrEngine.Decoding.Evaluation;

namespace AsrEngine.Experiments.Results;

/// <summary>What was said in one utterance, and what a system heard.</summary>
internal sealed record Outcome(string Id, IReadOnlyList<string> Reference, IReadOnlyList<string> Hypothesis)
{
    public WordAlignment Alignment { get; } = WordAligner.Align(Reference, Hypothesis);
}

/// <summary>One system's work on one set.</summary>
/// <param name="Utterances">In order of id. One that could not be decoded has no words, so all of them count as deleted.</param>
/// <param name="AudioSeconds">The length of the audio.</param>
/// <param name="CpuSeconds">From samples in memory to words, over all threads. NaN for another program's hypotheses.</param>
/// <param name="Problems">Why some utterances could not be decoded.</param>
internal sealed record Decoded(
    IReadOnlyList<Outcome> Utterances, double AudioSeconds, double CpuSeconds, IReadOnlyList<string> Problems)
{
    public ErrorCounts Counts { get; } = ErrorCounts.Sum(Utterances.Select(utterance => utterance.Alignment.Counts));

    public static Decoded Read(BinaryReader reader)
    {
        T[] List<T>(Func<T> read) => [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => read())];

        return new(
            List(() => new Outcome(reader.ReadString(), List(reader.ReadString), List(reader.ReadString))),
            reader.ReadDouble(),
            reader.ReadDouble(),
            List(reader.ReadString));
    }

    public void Write(BinaryWriter writer)
    {
        void List<T>(IReadOnlyList<T> items, Action<T> write)
        {
            writer.Write(items.Count);
            items.ToList().ForEach(write);
        }

        List(Utterances, utterance =>
        {
            writer.Write(utterance.Id);
            List(utterance.Reference, writer.Write);
            List(utterance.Hypothesis, writer.Write);
        });
        writer.Write(AudioSeconds);
        writer.Write(CpuSeconds);
        List(Problems, writer.Write);
    }
}
