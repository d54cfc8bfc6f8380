using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>
/// Our binary language model, which is searched where it lies. After the signature come little-endian 32-bit numbers: the
/// version, a CRC-32C of the rest, the order, a count for each order, and the sizes in bytes of the states and of the arcs.
/// Those two tables of <see cref="NGramModel"/> follow, and last the words in UTF-8, one on each line.
/// </summary>
internal static class NGramFile
{
    private const int Version = 1, HeaderBytes = 16;

    public static ReadOnlySpan<byte> Signature => "ASRNGRAM"u8;

    public static byte[] ToBytes(NGramModel model)
    {
        int[] numbers = [Version, 0, model.Counts.Count, .. model.Counts, model.StateBytes.Length, model.ArcBytes.Length];
        byte[] bytes =
        [
            .. Signature, .. MemoryMarshal.AsBytes(numbers.AsSpan()), .. model.StateBytes.Span, .. model.ArcBytes.Span,
            .. Encoding.UTF8.GetBytes(string.Join('\n', model.Words)),
        ];
        GC.KeepAlive(model);
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(HeaderBytes - 4), Crc32C.Of(bytes.AsSpan(HeaderBytes)));
        return bytes;
    }

    public static NGramModel Map(string path)
    {
        using var file = (FileStream)InputFile.Open(path);
        return file.Length <= Array.MaxLength ? Read(new MappedFile(file).Memory, path) : throw Damaged(path);
    }

    /// <summary>Checks the bytes, and keeps them.</summary>
    public static NGramModel Read(ReadOnlyMemory<byte> bytes, string origin)
    {
        ReadOnlyMemory<byte> rest = bytes;
        ReadOnlyMemory<byte> Take(int length)
        {
            ReadOnlyMemory<byte> taken = length >= 0 && length <= rest.Length ? rest[..length] : throw Damaged(origin);
            rest = rest[length..];
            return taken;
        }

        int Number() => BinaryPrimitives.ReadInt32LittleEndian(Take(4).Span);

        Take(Signature.Length);
        if (Number() != Version)
        {
            throw new InputException(
                origin, "this language model is damaged, or from a newer AsrEngine. Upgrade, or make it again.");
        }

        if ((uint)Number() != Crc32C.Of(rest.Span) || Number() is not (>= 1 and <= NGramModel.HighestOrder and int order))
        {
            throw Damaged(origin);
        }

        int[] counts = [.. Enumerable.Range(0, order).Select(_ => Number())];
        (int stateBytes, int arcBytes) = (Number(), Number());
        (ReadOnlyMemory<byte> states, ReadOnlyMemory<byte> arcs) = (Take(stateBytes), Take(arcBytes));
        string[] words = Encoding.UTF8.GetString(rest.Span).Split('\n');
        bool isSound = words.ToHashSet().Count == words.Length && AreSound(
            MemoryMarshal.Cast<byte, NGramState>(states.Span), MemoryMarshal.Cast<byte, WordArc>(arcs.Span), words.Length);
        return isSound ? new(words, counts, states, arcs) { Source = origin } : throw Damaged(origin);
    }

    /// <summary>Whether every number stays in its table, and all backing off ends. A checksum alone can be made to fit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool AreSound(ReadOnlySpan<NGramState> states, ReadOnlySpan<WordArc> arcs, int words)
    {
        bool isSound = states is [{ FirstArc: 0 }, .., var end] && end.FirstArc == arcs.Length;
        for (int state = 0; state + 1 < states.Length; state++)
        {
            isSound &= states[state].FirstArc <= states[state + 1].FirstArc
                && (uint)states[state].BackOff.State < Math.Max(state, 1) && float.IsFinite(states[state].BackOff.LogWeight);
        }

        foreach (WordArc arc in arcs)
        {
            isSound &= arc.Word >= NGramTrie.StartMark && arc.Word < words
                && (uint)arc.Next < states.Length - 1 && arc.LogProbability < float.PositiveInfinity;
        }

        return isSound;
    }

    private static InputException Damaged(string origin) =>
        new(origin, "this language model is damaged or cut short. Copy it again, or make it again.");
}
