using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Grammars.NGrams;

/// <summary>
/// Our binary language model, which is searched where it lies. After the signature come little-endian 32-bit numbers: the
/// version, a CRC-32C of the rest, the order, a count for each order, and the size in bytes of the list of weights. That list
/// follows, then each column of <see cref="NGramTables"/> after its count and its bits, and last a line of UTF-8 for each word.
/// </summary>
/// <remarks>Version 1 has plain states and arcs, after the size in bytes of each. They are packed as they are read.</remarks>
internal static class NGramFile
{
    private const int Version = 2, HeaderBytes = 16;

    public static ReadOnlySpan<byte> Signature => "ASRNGRAM"u8;

    public static byte[] ToBytes(NGramModel model)
    {
        static byte[] Numbers(params ReadOnlySpan<int> numbers) => MemoryMarshal.AsBytes(numbers).ToArray();

        (PackedNumbers[] columns, ReadOnlyMemory<byte> weights) = model.Tables;
        ReadOnlyMemory<byte>[] parts =
        [
            Signature.ToArray(), Numbers([Version, 0, model.Counts.Count, .. model.Counts, weights.Length]), weights,
            .. columns.SelectMany(column => (ReadOnlyMemory<byte>[])[Numbers(column.Count, column.Bits), column.Bytes]),
            Encoding.UTF8.GetBytes(string.Join('\n', model.Words)),
        ];
        using MemoryStream stream = parts.Sum(part => (long)part.Length) is var length && length <= Array.MaxLength
            ? new((int)length)
            : throw new AsrException("A binary language model is limited to 2 GB, some 200 million n-grams. Prune this one.");
        Array.ForEach(parts, part => stream.Write(part.Span));
        GC.KeepAlive(model);
        byte[] bytes = stream.GetBuffer();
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
        ReadOnlyMemory<byte> Take(long length)
        {
            ReadOnlyMemory<byte> taken = length >= 0 && length <= rest.Length ? rest[..(int)length] : throw Damaged(origin);
            rest = rest[taken.Length..];
            return taken;
        }

        int Number() => BinaryPrimitives.ReadInt32LittleEndian(Take(4).Span);

        PackedNumbers Column() => (Number(), Number()) is ( >= 0 and int count, >= 1 and <= PackedNumbers.MostBits and int bits)
            ? new(count, bits, Take(PackedNumbers.LengthOf(count, bits)))
            : throw Damaged(origin);

        T[] Plain<T>(int length)
            where T : struct => MemoryMarshal.Cast<byte, T>(Take(length).Span).ToArray();

        Take(Signature.Length);
        if (Number() is not (>= 1 and <= Version and int version))
        {
            throw new InputException(
                origin, "this language model is damaged, or from a newer AsrEngine. Upgrade, or make it again.");
        }

        if ((uint)Number() != Crc32C.Of(rest.Span) || Number() is not (>= 1 and <= NGramModel.HighestOrder and int order))
        {
            throw Damaged(origin);
        }

        int[] counts = [.. Enumerable.Range(0, order).Select(_ => Number())];
        NGramTables tables = version == 1 && (Number(), Number()) is var (stateBytes, arcBytes)
            ? NGramTables.Of(Plain<NGramState>(stateBytes), Plain<WordArc>(arcBytes))
            : new(WeightBytes: Take(Number()), Columns: [.. Enumerable.Range(0, NGramTables.ColumnCount).Select(_ => Column())]);
        string[] words = Encoding.UTF8.GetString(rest.Span).Split('\n');
        return words.ToHashSet().Count == words.Length && tables.AreSound(words.Length)
            ? new(words, counts, tables) { Source = origin }
            : throw Damaged(origin);
    }

    private static InputException Damaged(string origin) =>
        new(origin, "this language model is damaged or cut short. Copy it again, or make it again.");
}
