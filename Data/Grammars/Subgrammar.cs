namespace AsrEngine.Data.Grammars;

/// <summary>
/// Some arcs of a grammar, such as those that a lattice uses. Its states and words keep their numbers, and each of its sentences
/// is one of the whole grammar's, with the same probability.
/// </summary>
internal sealed class Subgrammar(Grammar whole, IEnumerable<(int From, int Word, int To)> arcs) : Grammar
{
    private readonly ILookup<int, WordArc> _arcs = arcs.ToLookup(
        arc => arc.From,
        arc => whole.Follow(arc.From, arc.Word).Where(way => way.Next == arc.To).MaxBy(way => way.LogProbability));

    public override IReadOnlyList<string> Words => whole.Words;

    public override int Start => whole.Start;

    public override IEnumerable<WordArc> Arcs(int state) => _arcs[state];

    public override float Final(int state) => whole.Final(state);
}
