namespace AsrEngine.Data.Grammars;

/// <summary>One sentence of another grammar after another. Wherever one may end, the next may begin.</summary>
internal sealed class SentenceSeries(Grammar one) : Grammar
{
    // Speakers seldom go on without a pause, so a sentence is not broken in two for a slightly better fit.
    private const float LogRestart = -5;

    public override IReadOnlyList<string> Words => one.Words;

    public override int Start => one.Start;

    public override IEnumerable<WordArc> Arcs(int state) => state == Start || !float.IsFinite(Final(state))
        ? one.Arcs(state)
        : one.Arcs(state)
            .Concat(one.Arcs(Start).Select(arc => arc with { LogProbability = arc.LogProbability + LogRestart }))
            .DistinctBy(arc => (arc.Word, arc.Next));

    public override float Final(int state) => one.Final(state);
}
