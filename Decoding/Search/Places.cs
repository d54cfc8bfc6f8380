using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;

namespace AsrEngine.Decoding.Search;

/// <summary>
/// What the search knows of each place in its array of tokens. The active HMMs lie there end to end, each behind a place for its
/// entry. No move leads into an entry, so one loop can run through all the HMMs without knowing where each ends.
/// </summary>
internal sealed class Places
{
    /// <summary>Vectors may run past the last place by this much.</summary>
    public const int Margin = 8;

    private const float Never = float.NegativeInfinity;

    private float[] _arrive = [], _stay = [], _exit = [];
    private int[] _states = [], _begins = [], _nodes = [];

    /// <summary>The log probability of coming from the place before. Never, unless the HMM was laid as a chain.</summary>
    public float[] Arrive => _arrive;

    /// <summary>The log probability of staying. Never, unless the HMM was laid as a chain.</summary>
    public float[] Stay => _stay;

    /// <summary>The log probability of leaving the HMM.</summary>
    public float[] Exit => _exit;

    /// <summary>Always a state of the model, even where no token can be.</summary>
    public int[] States => _states;

    /// <summary>The unit that a chain's first position begins, and -1 elsewhere.</summary>
    public int[] Begins => _begins;

    /// <summary>The HMM's number in the network.</summary>
    public int[] Nodes => _nodes;

    /// <summary>Describes a chain's places. It may write over a few places after them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void LayChain(int entry, ChainLinks[] chain, int[] states, int node)
    {
        Reserve(entry + chain.Length * ChainLinks.Width);
        nuint place = (uint)entry;
        foreach (ref ChainLinks links in chain.AsSpan())
        {
            links.Arrive.StoreUnsafe(ref MemoryMarshal.GetArrayDataReference(_arrive), place);
            links.Stay.StoreUnsafe(ref MemoryMarshal.GetArrayDataReference(_stay), place);
            links.Exit.StoreUnsafe(ref MemoryMarshal.GetArrayDataReference(_exit), place);
            Vector128.Create(states, (int)place - entry).StoreUnsafe(ref MemoryMarshal.GetArrayDataReference(_states), place);
            links.Begins.StoreUnsafe(ref MemoryMarshal.GetArrayDataReference(_begins), place);
            Vector128.Create(node).StoreUnsafe(ref MemoryMarshal.GetArrayDataReference(_nodes), place);
            place += ChainLinks.Width;
        }
    }

    /// <summary>Describes the places of any HMM, with so many for each position, but none of the moves inside it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Lay(int entry, Allophone hmm, int node, int cellSize)
    {
        int end = entry + (1 + hmm.States.Length) * cellSize;
        Reserve(end);
        for (int place = entry, position = Transition.Entry; place < end; position++)
        {
            for (int k = 0; k < cellSize; k++, place++)
            {
                (_arrive[place], _stay[place], _exit[place]) = (Never, Never, Never);
                (_states[place], _nodes[place]) = (hmm.States[Math.Max(position, 0)], node);
            }
        }

        foreach (Move exit in hmm.Exits)
        {
            foreach (ref float weight in _exit.AsSpan(entry + (1 + exit.From) * cellSize, cellSize))
            {
                weight = Math.Max(weight, exit.LogProbability);
            }
        }
    }

    /// <summary>Copies places, and perhaps a few after them. Both sides must have the room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyTo(Places other, int from, int to, int count)
    {
        for (int end = from + count; from < end; from += ChainLinks.Width, to += ChainLinks.Width)
        {
            Copy(_arrive, other._arrive, from, to);
            Copy(_stay, other._stay, from, to);
            Copy(_exit, other._exit, from, to);
            Copy(_states, other._states, from, to);
            Copy(_begins, other._begins, from, to);
            Copy(_nodes, other._nodes, from, to);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Copy<T>(T[] source, T[] target, int from, int to) =>
            Vector128.LoadUnsafe(ref MemoryMarshal.GetArrayDataReference(source), (uint)from)
                .StoreUnsafe(ref MemoryMarshal.GetArrayDataReference(target), (uint)to);
    }

    /// <summary>Makes sure that no token moves into the margin after so many places.</summary>
    public void Close(int count)
    {
        Reserve(count);
        _arrive.AsSpan(count, Margin).Fill(Never);
        _stay.AsSpan(count, Margin).Fill(Never);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reserve(int count)
    {
        if (count + Margin > _nodes.Length)
        {
            Grow(count + count / 4 + Margin);
        }
    }

    private void Grow(int size)
    {
        Array.Resize(ref _arrive, size);
        Array.Resize(ref _stay, size);
        Array.Resize(ref _exit, size);
        Array.Resize(ref _states, size);
        Array.Resize(ref _begins, size);
        Array.Resize(ref _nodes, size);
    }
}
