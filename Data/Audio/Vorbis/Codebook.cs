using static AsrEngine.Data.Audio.AudioPart;

namespace AsrEngine.Data.Audio.Vorbis;

/// <summary>A Huffman code whose entries may stand for vectors (Vorbis I specification, section 3).</summary>
internal sealed class Codebook
{
    private const int Sync = 0x56_4342, LongestCode = 32, Lattice = 1;

    // Two slots for each node, the root first. A slot holds a node's place, the complement of an entry, or 0 for nothing.
    private readonly int[] _tree;
    private readonly float[] _vectors = [];

    /// <param name="bits">The setup header, at this codebook.</param>
    /// <param name="budget">The numbers that this and the later codebooks may yet hold.</param>
    public Codebook(VorbisBits bits, ref long budget)
    {
        Require(bits.Read(24) == Sync);
        Dimensions = bits.Read(16);
        int entries = bits.Read(24);
        budget -= (long)Dimensions * entries;
        Require(Dimensions > 0 && budget >= 0);
        _tree = Tree(ReadLengths(bits, entries));
        if (bits.Read(4) is > 0 and int lookup)
        {
            Require(lookup <= 2);
            _vectors = ReadVectors(bits, entries, lookup == Lattice);
        }

        Require(!bits.Ended);
    }

    public int Dimensions { get; }

    public bool HasVectors => _vectors.Length > 0;

    /// <summary>The next entry. It means nothing if the packet has ended.</summary>
    public int Read(VorbisBits bits)
    {
        int slot = 0;
        do
        {
            slot = _tree[slot + bits.Bit()];
        }
        while (slot > 0);

        if (slot == 0)
        {
            bits.End();
        }

        return Math.Max(~slot, 0);
    }

    public ReadOnlySpan<float> ReadVector(VorbisBits bits) => _vectors.AsSpan(Read(bits) * Dimensions, Dimensions);

    /// <summary>The lengths of the codewords, 0 for an entry with none: one by one, or as runs of rising length.</summary>
    private static int[] ReadLengths(VorbisBits bits, int entries)
    {
        if (!bits.Flag())
        {
            bool isSparse = bits.Flag();
            return VorbisBits.Many(entries, () => !isSparse || bits.Flag() ? bits.Read(5) + 1 : 0);
        }

        int[] lengths = new int[entries];
        for (int entry = 0, length = bits.Read(5) + 1; entry < entries; length++)
        {
            int run = bits.Read(VorbisBits.Width(entries - entry));
            Require(run <= entries - entry && length <= LongestCode);
            lengths.AsSpan(entry, run).Fill(length);
            entry += run;
        }

        return lengths;
    }

    /// <summary>Each entry in turn takes the leftmost free place at its depth. At most one slot is free at each depth.</summary>
    private static int[] Tree(int[] lengths)
    {
        if (lengths.Count(length => length > 0) == 1)
        {
            int only = Array.FindIndex(lengths, length => length > 0);
            return [~only, ~only];
        }

        // The first slot holds the root while the tree is built.
        List<int> tree = [0];
        int?[] free = new int?[LongestCode + 1];
        free[0] = 0;
        foreach (var (entry, length) in lengths.Index().Where(each => each.Item > 0))
        {
            int depth = Array.FindLastIndex(free, length, slot => slot is not null);
            Require(depth >= 0);
            int slot = free[depth]!.Value;
            free[depth] = null;
            while (depth < length)
            {
                tree[slot] = tree.Count - 1;
                slot = tree.Count;
                tree.AddRange(0, 0);
                free[++depth] = slot + 1;
            }

            tree[slot] = ~entry;
        }

        return tree.Count == 1 ? [0, 0] : [.. tree.Skip(1)];
    }

    /// <summary>A sign, 10 bits of exponent and 21 of mantissa.</summary>
    private static float ReadFloat(VorbisBits bits)
    {
        int mantissa = bits.Read(21), exponent = bits.Read(10);
        return MathF.ScaleB(bits.Flag() ? -mantissa : mantissa, exponent - 788);
    }

    /// <summary>The vectors are listed whole, or lie on a lattice, where an entry's digits are its coordinates.</summary>
    private float[] ReadVectors(VorbisBits bits, int entries, bool isLattice)
    {
        float least = ReadFloat(bits), step = ReadFloat(bits);
        int valueBits = bits.Read(4) + 1;
        bool accumulates = bits.Flag();
        int count = isLattice ? (int)(Math.Pow(entries, 1.0 / Dimensions) + 1e-9) : entries * Dimensions;
        float[] values = VorbisBits.Many(count, () => least + step * bits.Read(valueBits));
        float[] vectors = new float[entries * Dimensions];
        for (int entry = 0, at = 0; entry < entries; entry++)
        {
            for (int d = 0, digits = entry; d < Dimensions; d++, at++, digits /= count)
            {
                vectors[at] = values[isLattice ? digits % count : at] + (accumulates && d > 0 ? vectors[at - 1] : 0);
            }
        }

        return vectors;
    }
}
