namespace AsrEngine.Data.Models;

/// <summary>A move between two positions of an HMM. Emitting positions count from 0.</summary>
internal readonly record struct Transition(int From, int To, float Probability)
{
    /// <summary>The non-emitting position that a path comes from.</summary>
    public const int Entry = -1;

    /// <summary>The non-emitting position that a path leaves by. A move from entry to exit makes a tee model.</summary>
    public const int Exit = -2;
}

/// <summary>The emitting positions of one unit's HMM and the moves between them.</summary>
internal sealed record HmmTopology(int Positions, IReadOnlyList<Transition> Transitions)
{
    /// <summary>A chain in which each position repeats or moves to the next.</summary>
    public static HmmTopology LeftToRight(int positions, float stay = 0.6f) =>
        new(positions,
        [
            new(Transition.Entry, 0, 1),
            .. Enumerable.Range(0, positions).SelectMany(position => (Transition[])
            [
                new(position, position, stay),
                new(position, position + 1 < positions ? position + 1 : Transition.Exit, 1 - stay),
            ]),
        ]);
}
