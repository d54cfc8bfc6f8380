namespace AsrEngine.Data.Grammars;

/// <summary>
/// Any run of words from a series of another grammar's sentences, or none: what a stretch between two pauses may hold. State 0
/// has the arcs of all the other grammar's states, and those follow it, each one number higher.
/// </summary>
internal sealed class SentenceParts : Grammar
{
    private readonly Grammar _whole;
    private readonly WordArc[] _first;

    private SentenceParts(Grammar whole)
    {
        (_whole, Source) = (whole, whole.Source);
        Dictionary<(int Word, int Next), float> best = [];
        HashSet<int> seen = [whole.Start];
        for (Queue<int> pending = new(seen); pending.TryDequeue(out int state);)
        {
            foreach (var (word, next, logProbability) in whole.Arcs(state))
            {
                best[(word, next)] = Math.Max(logProbability, best.GetValueOrDefault((word, next), float.NegativeInfinity));
                if (seen.Add(next))
                {
                    pending.Enqueue(next);
                }
            }
        }

        _first = [.. best.Select(arc => new WordArc(arc.Key.Word, arc.Key.Next + 1, arc.Value))];
    }

    public override IReadOnlyList<string> Words => _whole.Words;

    public override int Start => 0;

    /// <summary>A language model takes any words already.</summary>
    public static Grammar Of(Grammar whole) => whole.ToleratesUnknownWords ? whole : new SentenceParts(new SentenceSeries(whole));

    public override IEnumerable<WordArc> Arcs(int state) =>
        state == 0 ? _first : _whole.Arcs(state - 1).Select(arc => arc with { Next = arc.Next + 1 });

    public override float Final(int state) => 0;
}
