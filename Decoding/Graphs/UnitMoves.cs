using System.Runtime.Intrinsics;
using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Graphs;

/// <summary>A transition with its log probability, and its place in the unit's list of transitions.</summary>
internal readonly record struct Move(int From, int To, float LogProbability, int Transition);

/// <summary>Four consecutive places of a left-to-right HMM, whose first place is its entry.</summary>
/// <param name="Arrive">The log probability of coming from the place before.</param>
/// <param name="Stay">That of staying.</param>
/// <param name="Exit">That of leaving the HMM.</param>
/// <param name="Begins">The unit at the first position, and -1 elsewhere.</param>
internal readonly record struct ChainLinks(
    Vector128<float> Arrive, Vector128<float> Stay, Vector128<float> Exit, Vector128<int> Begins)
{
    public const int Width = 4;

    /// <summary>The places in the links of an HMM. The last link is filled up with some that cannot be reached.</summary>
    public static int PlacesFor(int positions) => (positions / Width + 1) * Width;
}

/// <summary>The transitions of a unit as the search takes them. All its allophones share them.</summary>
internal sealed class UnitMoves
{
    public UnitMoves(int unit, int positions, HmmTopology topology)
    {
        (Unit, Positions) = (unit, positions);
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

        (Inward, Exits) = ([.. inward], [.. outward]);
        Chain = AsChain();
    }

    public int Unit { get; }

    public int Positions { get; }

    /// <summary>The moves into emitting positions, from the entry too.</summary>
    public Move[] Inward { get; }

    /// <summary>The moves from emitting positions to the exit.</summary>
    public Move[] Exits { get; }

    /// <summary>The move from entry to exit, if there is one.</summary>
    public Move? Tee { get; }

    /// <summary>The moves in a form that is quicker to search, if each only stays or goes to the next position.</summary>
    public ChainLinks[]? Chain { get; }

    private ChainLinks[]? AsChain()
    {
        if (Exits is not [var exit] || Array.Exists(Inward, move => move.From != move.To && move.From != move.To - 1))
        {
            return null;
        }

        float[] arrive = new float[ChainLinks.PlacesFor(Positions)];
        Array.Fill(arrive, float.NegativeInfinity);
        float[] stay = [.. arrive], leave = [.. arrive];
        int[] begins = new int[arrive.Length];
        Array.Fill(begins, -1);
        (begins[1], leave[1 + exit.From]) = (Unit, exit.LogProbability);
        foreach (Move move in Inward)
        {
            (move.From == move.To ? stay : arrive)[1 + move.To] = move.LogProbability;
        }

        var chain = new ChainLinks[arrive.Length / ChainLinks.Width];
        for (int link = 0, i = 0; link < chain.Length; link++, i += ChainLinks.Width)
        {
            chain[link] = new(
                Vector128.Create(arrive, i), Vector128.Create(stay, i), Vector128.Create(leave, i), Vector128.Create(begins, i));
        }

        return chain;
    }
}
