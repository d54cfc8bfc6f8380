using System.Buffers;
using System.Buffers.Binary;
using System.Text;

namespace AsrEngine.Data.Models.Storage;

/// <summary>Writes one section of a model file. The bytes are the same on every system.</summary>
public sealed class SectionWriter
{
    private readonly ArrayBufferWriter<byte> _bytes = new();

    private SectionWriter()
    {
    }

    /// <summary>Writes a whole number.</summary>
    public void Write(int value)
    {
        BinaryPrimitives.WriteInt32LittleEndian(_bytes.GetSpan(sizeof(int)), value);
        _bytes.Advance(sizeof(int));
    }

    /// <summary>Writes a flag.</summary>
    public void Write(bool value) => Write(value ? 1 : 0);

    /// <summary>Writes a number.</summary>
    public void Write(double value)
    {
        BinaryPrimitives.WriteDoubleLittleEndian(_bytes.GetSpan(sizeof(double)), value);
        _bytes.Advance(sizeof(double));
    }

    /// <summary>Writes text.</summary>
    public void Write(string text) => WriteBytes(Encoding.UTF8.GetBytes(text));

    /// <summary>Writes numbers, and how many there are.</summary>
    public void Write(ReadOnlySpan<float> values)
    {
        Write(values.Length);
        foreach (float value in values)
        {
            Write(BitConverter.SingleToInt32Bits(value));
        }
    }

    /// <summary>Writes Gaussian mixtures.</summary>
    public void Write(MixtureSet mixtures)
    {
        Write(mixtures.Dimension);
        WriteList(mixtures.Sizes(), Write);
        Write(mixtures.Weights);
        Write(mixtures.Means);
        Write(mixtures.Variances);
    }

    /// <summary>Writes how many items there are, then each by <paramref name="write"/>.</summary>
    public void WriteList<T>(IReadOnlyCollection<T> items, Action<T> write)
    {
        Write(items.Count);
        foreach (T item in items)
        {
            write(item);
        }
    }

    internal static Section Create(int version, Action<SectionWriter> write)
    {
        SectionWriter writer = new();
        write(writer);
        return new(version, writer._bytes.WrittenMemory);
    }

    /// <summary>Writes numbers rounded to 16 bits, and how many there are.</summary>
    internal void WriteHalves(ReadOnlySpan<float> values)
    {
        Write(values.Length * sizeof(ushort));
        foreach (float value in values)
        {
            BinaryPrimitives.WriteHalfLittleEndian(_bytes.GetSpan(sizeof(ushort)), (Half)value);
            _bytes.Advance(sizeof(ushort));
        }
    }

    internal void WriteBytes(ReadOnlySpan<byte> bytes)
    {
        Write(bytes.Length);
        _bytes.Write(bytes);
    }
}
