using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Graphs;

/// <summary>What the end of one HMM asks of the next: the left context that it gives, and the units that may follow it.</summary>
internal sealed class Boundary(int id, int left, bool[] admitted)
{
    public int Id => id;

    public int Left => left;

    public bool Admits(int unit) => admitted[unit];
}

/// <summary>A transition with its log probability, and its place in the unit's list of transitions.</summary>
internal readonly record struct Move(int From, int To, float LogProbability, int Transition);

/// <summary>One position of a left-to-right HMM: its state, and the log probabilities of arriving and of staying.</summary>
internal readonly record struct ChainLink(int State, float Arrive, float Stay);

/// <summary>The HMM of a unit in all the contexts that give it the same states.</summary>
internal sealed class Allophone
{
    public Allophone(int id, int unit, HmmTopology topology, int[] states, Boundary boundary)
    {
        (Id, Unit, States, Boundary) = (id, unit, states, boundary);
        List<Move> inward = [], outward = [];
        for (int i = 0; i < topology.Transitions.Count; i++)
        {
            (int from, int to, float probability) = topology.Transitions[i];
            Move move = new(from, to, MathF.Log(probability), i);
            if (probability > 0 && (from, to) == (Transition.Entry, Transition.Exit))
            {
                Tee = move;
            }
            else if (probability > 0)
            {
                (to == Transition.Exit ? outward : inward).Add(move);
            }
        }

        (Moves, Exits) = ([.. inward], [.. outward]);
        Chain = AsChain();
        ChainExit = Chain is null ? float.NegativeInfinity : Exits[0].LogProbability;
    }

    public int Id { get; }

    public int Unit { get; }

    /// <summary>The state at each position.</summary>
    public int[] States { get; }

    public Boundary Boundary { get; }

    /// <summary>The moves into emitting positions, from the entry too.</summary>
    public Move[] Moves { get; }

    /// <summary>The moves from emitting positions to the exit.</summary>
    public Move[] Exits { get; }

    /// <summary>The move from entry to exit, if there is one.</summary>
    public Move? Tee { get; }

    /// <summary><see cref="Moves"/> in a form that is quicker to search, if each only stays or goes to the next position.</summary>
    public ChainLink[]? Chain { get; }

    /// <summary>The log probability of leaving the last position of <see cref="Chain"/>, which is its only way out.</summary>
    public float ChainExit { get; }

    private ChainLink[]? AsChain()
    {
        if (Exits is not [var exit] || exit.From != States.Length - 1)
        {
            return null;
        }

        var chain = new ChainLink[States.Length];
        for (int position = 0; position < chain.Length; position++)
        {
            chain[position] = new(States[position], float.NegativeInfinity, float.NegativeInfinity);
        }

        foreach (Move move in Moves)
        {
            if (move.From != move.To && move.From != move.To - 1)
            {
                return null;
            }

            chain[move.To] = move.From == move.To
                ? chain[move.To] with { Stay = move.LogProbability }
                : chain[move.To] with { Arrive = move.LogProbability };
        }

        return chain;
    }
}
