using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using AsrEngine.Decoding.Graphs;

namespace AsrEngine.Decoding.Search;

// Which HMMs have places. One that dies keeps them for a while, as it is often entered again, and then all the gaps are closed.
internal sealed partial class TokenSearch<TPath>
{
    private const int MostFramesUnpacked = 16;

    private readonly Places _places = new();

    // In the order of their places: all the HMMs, and those among them that were not laid as chains.
    private readonly List<int> _active = [], _branching = [];
    private int _packedFrame, _packedCount;

    private bool IsDueForPacking =>
        Frame - _packedFrame >= MostFramesUnpacked || _tokens.Count > _packedCount + _packedCount / 2 + ViterbiStep.MaskPlaces;

    public override void Clear()
    {
        foreach (int number in _active)
        {
            Network.Core(number).Slot = NodeCore.Idle;
        }

        _active.Clear();
        _branching.Clear();
        (_packedFrame, _packedCount) = (0, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Activate(int number, ref NodeCore node)
    {
        Lay(number, ref node, _tokens.AddEmpty((1 + node.Positions) * CellSize));
        _active.Add(number);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Lay(int number, ref NodeCore node, int entry)
    {
        node.Slot = entry;
        if (node.Chain is { } chain && (!IsEqualized || _equalizer!.AllowsFastPath))
        {
            _places.LayChain(entry, chain, number);
        }
        else
        {
            _places.Lay(entry, Network[number].Hmm!, number, CellSize);
            _branching.Add(number);
        }
    }

    /// <summary>Drops the HMMs that have no token above the threshold, and moves the rest together.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pack()
    {
        SwapTokenArrays();
        _tokens.Reserve(_previous.Count);
        _branching.Clear();
        Span<int> active = CollectionsMarshal.AsSpan(_active);
        int kept = 0, entry = FirstPlace;
        foreach (int number in active)
        {
            ref NodeCore node = ref Network.Core(number);
            int size = (1 + node.Positions) * CellSize;
            if (_previous.CopyTo(_tokens, node.Slot, entry, size, _threshold))
            {
                Lay(number, ref node, entry);
                (active[kept++], entry) = (number, entry + size);
            }
            else
            {
                node.Slot = NodeCore.Idle;
            }
        }

        CollectionsMarshal.SetCount(_active, kept);
        (_tokens.Count, _packedCount, _packedFrame) = (entry, entry, Frame);
    }

    // No HMM changes its places. When this happens depends on earlier utterances, so it must not change how ties fall.
    private void RenewNetwork()
    {
        Network.Renew(CollectionsMarshal.AsSpan(_active));
        _branching.Clear();
        foreach (int number in _active)
        {
            Lay(number, ref Network.Core(number), Network.Core(number).Slot);
        }
    }
}
