using System.Runtime.Intrinsics;
using AsrEngine.Data.Models;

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

/// <summary>A transition with its log probability, and its place in the unit's list of transitions.</summary>
internal readonly record struct Move(int From, int To, float LogProbability, int Transition);

/// <summary>Four consecutive places of a left-to-right HMM, whose first place is its entry.</summary>
/// <param name="Arrive">The log probability of coming from the place before.</param>
/// <param name="Stay">That of staying.</param>
/// <param name="Exit">That of leaving the HMM.</param>
/// <param name="States">The states.</param>
/// <param name="Begins">The unit at the first position, and -1 elsewhere.</param>
internal readonly record struct ChainLinks(
    Vector128<float> Arrive, Vector128<float> Stay, Vector128<float> Exit, Vector128<int> States, Vector128<int> Begins)
{
    public const int Width = 4;
}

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

    /// <summary>
    /// <see cref="Moves"/> in a form that is quicker to search, if each only stays or goes to the next position.
    /// </summary>
    public ChainLinks[]? Chain { get; }

    private ChainLinks[]? AsChain()
    {
        if (Exits is not [var exit] || Array.Exists(Moves, move => move.From != move.To && move.From != move.To - 1))
        {
            return null;
        }

        // The last links are filled up with places that cannot be reached.
        var chain = new ChainLinks[States.Length / ChainLinks.Width + 1];
        int places = chain.Length * ChainLinks.Width;
        float[] arrive = new float[places];
        Array.Fill(arrive, float.NegativeInfinity);
        float[] stay = [.. arrive], leave = [.. arrive];
        int[] states = new int[places], begins = new int[places];
        Array.Fill(begins, -1);
        States.CopyTo(states, 1);
        (begins[1], leave[1 + exit.From]) = (Unit, exit.LogProbability);
        foreach (Move move in Moves)
        {
            (move.From == move.To ? stay : arrive)[1 + move.To] = move.LogProbability;
        }

        for (int link = 0, i = 0; link < chain.Length; link++, i += ChainLinks.Width)
        {
            chain[link] = new(
                Vector128.Create(arrive, i), Vector128.Create(stay, i), Vector128.Create(leave, i),
                Vector128.Create(states, i), Vector128.Create(begins, i));
        }

        return chain;
    }
}
