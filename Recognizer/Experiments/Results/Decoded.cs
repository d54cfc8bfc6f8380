using AsrEngine.Data.Transcripts;
using AsrEngine.Decoding.Evaluation;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Results;

/// <summary>What was said in one utterance, and what a system recognised.</summary>
internal sealed record Outcome(string Id, IReadOnlyList<string> Reference, IReadOnlyList<string> Hypothesis)
{
    private ErrorCounts? _counts;

    public string? Speaker { get; init; }

    public WordAlignment Alignment => field ??= WordAligner.Align(Reference, Hypothesis);

    public ErrorCounts Counts => _counts ??= Alignment.Counts;

    /// <summary>The words that verification dropped from the hypothesis.</summary>
    public IReadOnlyList<string> Rejected { get; init; } = [];
}

/// <summary>One system's work on one set.</summary>
/// <param name="Utterances">In order of id. One that could not be decoded has no words, so all of them count as deleted.</param>
/// <param name="AudioSeconds">The length of the audio.</param>
/// <param name="CpuSeconds">From samples in memory to words, over all threads. NaN for another program's hypotheses.</param>
/// <param name="Problems">Why some utterances could not be decoded.</param>
internal sealed record Decoded(
    IReadOnlyList<Outcome> Utterances, double AudioSeconds, double CpuSeconds, IReadOnlyList<string> Problems)
{
    private ErrorCounts? _counts;

    /// <summary>The words that the model takes for noises or pauses, and never writes.</summary>
    public IReadOnlyList<string> Fillers { get; init; } = [];

    public ErrorCounts Counts => _counts ??= ErrorCounts.Sum(Utterances.Select(utterance => utterance.Counts));

    /// <summary>The work on the folds of one set.</summary>
    public static Decoded Joined(Decoded[] folds) => new(
        [.. folds.SelectMany(fold => fold.Utterances).OrderBy(each => each.Id, StringComparer.Ordinal)],
        folds.Sum(fold => fold.AudioSeconds),
        folds.Sum(fold => fold.CpuSeconds),
        [.. folds.SelectMany(fold => fold.Problems)])
    {
        Fillers = [.. folds.SelectMany(fold => fold.Fillers)],
    };

    /// <summary>The same with the speakers, and with just the words that were spoken: no punctuation and no fillers.</summary>
    public Decoded Scored(SpeechSet set, IEnumerable<string> fillers)
    {
        HashSet<string> unspoken = new(fillers, StringComparer.OrdinalIgnoreCase);
        Dictionary<string, string?> speakers = set.Corpus.ToDictionary(each => each.Id, SpeechSet.SpeakerOf);
        string[] Spoken(IReadOnlyList<string> written) =>
            Array.FindAll(SpokenWords.Plain(written, unspoken.Contains), word => !unspoken.Contains(word));
        Outcome Plain(Outcome each) => new(each.Id, Spoken(each.Reference), Spoken(each.Hypothesis))
        {
            Speaker = speakers[each.Id],
            Rejected = each.Rejected,
        };
        return new([.. Utterances.Select(Plain)], AudioSeconds, CpuSeconds, Problems);
    }

    public int RejectedWords => Utterances.Sum(utterance => utterance.Rejected.Count);

    public int RejectedUtterances => Utterances.Count(utterance => utterance is { Hypothesis: [], Rejected: [_, ..] });

    public static Decoded Read(BinaryReader reader)
    {
        T[] List<T>(Func<T> read) => [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => read())];

        return new(
            List(() => new Outcome(reader.ReadString(), List(reader.ReadString), List(reader.ReadString))
            {
                Rejected = List(reader.ReadString),
            }),
            reader.ReadDouble(),
            reader.ReadDouble(),
            List(reader.ReadString))
        {
            Fillers = List(reader.ReadString),
        };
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
            List(utterance.Rejected, writer.Write);
        });
        writer.Write(AudioSeconds);
        writer.Write(CpuSeconds);
        List(Problems, writer.Write);
        List(Fillers, writer.Write);
    }
}
