namespace AsrEngine.Decoding.Graphs;

/// <summary>What the end of one HMM asks of the next: the left context that it gives, and the units that may follow it.</summary>
/// <param name="id">Its number in the table.</param>
/// <param name="left">The left context.</param>
/// <param name="admitted">For each unit, whether it may follow in the same word; then the same for the next word.</param>
/// <param name="atWordEnd">The same boundary with none in the same word, or null if this is that one.</param>
internal sealed class Boundary(int id, int left, bool[] admitted, Boundary? atWordEnd)
{
    public int Id => id;

    public int Left => left;

    /// <summary>What is left of it once the word has ended.</summary>
    public Boundary AtWordEnd => atWordEnd ?? this;

    public bool Admits(int unit, bool inNextWord) => admitted[inNextWord ? admitted.Length / 2 + unit : unit];
}

/// <summary>The HMM of a unit in all the contexts that give it the same states.</summary>
internal sealed class Allophone(int id, UnitMoves moves, int[] states, Boundary boundary)
{
    public int Id => id;

    public int Unit => moves.Unit;

    public int Positions => moves.Positions;

    /// <summary>The state at each position.</summary>
    public ReadOnlySpan<int> States => StatesOfPlaces.AsSpan(1, Positions);

    /// <summary>The same after a place for the entry, and filled up to whole <see cref="ChainLinks"/>.</summary>
    public int[] StatesOfPlaces { get; } = [0, .. states, .. new int[ChainLinks.PlacesFor(states.Length) - 1 - states.Length]];

    public Boundary Boundary => boundary;

    /// <inheritdoc cref="UnitMoves.Inward"/>
    public Move[] Moves => moves.Inward;

    /// <inheritdoc cref="UnitMoves.Exits"/>
    public Move[] Exits => moves.Exits;

    /// <inheritdoc cref="UnitMoves.Tee"/>
    public Move? Tee => moves.Tee;

    /// <inheritdoc cref="UnitMoves.Chain"/>
    public ChainLinks[]? Chain => moves.Chain;
}
