using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using AsrEngine.Decoding.Graphs;

namespace AsrEngine.Decoding.Search;

// Which HMMs have places. One that dies keeps them for a while, as it is often entered again, and then all the gaps are closed.
internal sealed partial class TokenSearch<TPath>
{
    private const int MostFramesUnpacked = 16;

    // In the order of their places: all the HMMs, and those among them that were not laid as chains.
    private readonly List<int> _active = [], _branching = [];

    // How many places each of the active has.
    private readonly List<int> _sizes = [];
    private Places _places = new(), _sparePlaces = new();
    private int _packedFrame, _packedCount;

    private bool IsDueForPacking =>
        Frame - _packedFrame >= MostFramesUnpacked || _tokens.Count > _packedCount + _packedCount / 2 + ViterbiStep.MaskPlaces;

    public override void Clear()
    {
        foreach (int number in _active)
        {
            Network[number].Slot = NetworkNode.Idle;
        }

        _active.Clear();
        _sizes.Clear();
        _branching.Clear();
        (_packedFrame, _packedCount) = (0, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Activate(int number, ref NetworkNode node)
    {
        int size = (1 + node.Hmm!.Positions) * CellSize;
        node.Slot = _tokens.AddEmpty(size);
        Lay(number, node.Hmm, node.Slot);
        _active.Add(number);
        _sizes.Add(size);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Lay(int number, Allophone hmm, int entry)
    {
        if (hmm.Chain is { } chain && (!IsEqualized || _equalizer!.AllowsFastPath))
        {
            _places.LayChain(entry, chain, hmm.StatesOfPlaces, number);
        }
        else
        {
            _places.Lay(entry, hmm, number, CellSize);
            _branching.Add(number);
        }
    }

    /// <summary>Drops the HMMs that have no token above the threshold, and moves the rest together.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pack()
    {
        SwapTokenArrays();
        (_sparePlaces, _places) = (_places, _sparePlaces);
        _tokens.Reserve(_previous.Count);
        _places.Reserve(_previous.Count);
        Span<int> active = CollectionsMarshal.AsSpan(_active), sizes = CollectionsMarshal.AsSpan(_sizes);
        int kept = 0, to = FirstPlace;
        for (int i = 0, from = FirstPlace; i < active.Length; i++)
        {
            (int number, int size) = (active[i], sizes[i]);
            bool isAlive = _previous.CopyTo(_tokens, from, to, size, _threshold);
            _sparePlaces.CopyTo(_places, from, to, size);
            (active[kept], sizes[kept]) = (number, size);

            // Half of them are dead, which is too hard to predict for a branch.
            int mask = -(isAlive ? 1 : 0);
            Network[number].Slot = to | ~mask;
            (kept, to, from) = (kept - mask, to + (size & mask), from + size);
        }

        CollectionsMarshal.SetCount(_active, kept);
        CollectionsMarshal.SetCount(_sizes, kept);
        _branching.RemoveAll(number => Network[number].Slot == NetworkNode.Idle);
        (_tokens.Count, _packedCount, _packedFrame) = (to, to, Frame);
    }

    // No HMM changes its places. When this happens depends on earlier utterances, so it must not change how ties fall.
    private void RenewNetwork()
    {
        Network.Renew(CollectionsMarshal.AsSpan(_active));
        _branching.Clear();
        foreach (int number in _active)
        {
            Lay(number, Network[number].Hmm!, Network[number].Slot);
        }
    }
}
