using System.Buffers.Binary;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Text;

namespace AsrEngine.Data.Models.Storage;

/// <summary>Reads one section of a model file, in the order it was written. It never trusts a stored length.</summary>
/// <remarks>Every member throws <see cref="InputException"/> if the section is damaged.</remarks>
public sealed class SectionReader
{
    private readonly string _path, _name;
    private ReadOnlyMemory<byte> _rest;

    internal SectionReader(string path, string name, Section section, int newestVersion)
    {
        (_path, _name, _rest, Version) = (path, name, section.Bytes, section.Version);
        if (Version > newestVersion)
        {
            throw new InputException(path, $"its '{name}' part was written by a newer AsrEngine. Upgrade to read it.");
        }
    }

    /// <summary>The version that the section was saved with.</summary>
    public int Version { get; }

    /// <summary>Only for a stored version that has two lengths. A section that grows gets a new version.</summary>
    internal bool AtEnd => _rest.IsEmpty;

    /// <summary>Reads a whole number that must lie in a range.</summary>
    public int ReadInt(int least = int.MinValue, int most = int.MaxValue)
    {
        int value = BinaryPrimitives.ReadInt32LittleEndian(Take(sizeof(int)).Span);
        Require(value >= least && value <= most);
        return value;
    }

    /// <summary>Reads a flag.</summary>
    public bool ReadBool() => ReadInt(0, 1) == 1;

    /// <summary>Reads a number.</summary>
    public double ReadDouble()
    {
        double value = BinaryPrimitives.ReadDoubleLittleEndian(Take(sizeof(double)).Span);
        Require(!double.IsNaN(value));
        return value;
    }

    /// <summary>Reads text.</summary>
    public string ReadString() => Encoding.UTF8.GetString(ReadBytes().Span);

    /// <summary>Reads finite numbers, of which there must be <paramref name="expectedCount"/> if that is given.</summary>
    public float[] ReadFloats(long? expectedCount = null)
    {
        float[] values = ReadWords<float>();
        Require(values.Length == (expectedCount ?? values.Length) && float.IsFinite(TensorPrimitives.Sum(values)));
        return values;
    }

    /// <summary>Reads Gaussian mixtures.</summary>
    public MixtureSet ReadMixtures()
    {
        int dimension = ReadInt(1);
        int[] sizes = ReadList(() => ReadInt(1));
        long gaussians = 0;
        foreach (int size in sizes)
        {
            gaussians += size;
        }

        float[] weights = ReadFloats(gaussians);
        float[] means = ReadFloats(gaussians * dimension), variances = ReadFloats(gaussians * dimension);
        Require(gaussians > 0 && TensorPrimitives.Min(weights) >= 0 && TensorPrimitives.Min(variances) > 0);
        return new(dimension, sizes, weights, means, variances);
    }

    /// <summary>Reads a list, each item by <paramref name="read"/>.</summary>
    public T[] ReadList<T>(Func<T> read)
    {
        T[] items = new T[ReadInt(0, _rest.Length / sizeof(int))];
        for (int i = 0; i < items.Length; i++)
        {
            items[i] = read();
        }

        return items;
    }

    /// <summary>Reports the section as damaged unless a condition on what was read holds.</summary>
    public void Require(bool holds)
    {
        if (!holds)
        {
            throw new InputException(_path, $"its '{_name}' part is damaged. Copy the model again, or retrain it.");
        }
    }

    internal float[] ReadHalves()
    {
        ReadOnlySpan<ushort> bits = MemoryMarshal.Cast<byte, ushort>(ReadBytes().Span);
        if (!BitConverter.IsLittleEndian)
        {
            ushort[] swapped = new ushort[bits.Length];
            BinaryPrimitives.ReverseEndianness(bits, swapped);
            bits = swapped;
        }

        float[] values = new float[bits.Length];
        TensorPrimitives.ConvertToSingle(MemoryMarshal.Cast<ushort, Half>(bits), values);
        Require(float.IsFinite(TensorPrimitives.Sum(values)));
        return values;
    }

    internal ReadOnlyMemory<byte> ReadBytes() => Take(ReadInt(0));

    /// <summary>Reads a list of whole numbers at once.</summary>
    internal int[] ReadInts() => ReadWords<int>();

    // Values of 32 bits, after their count.
    private T[] ReadWords<T>()
        where T : struct
    {
        T[] values = MemoryMarshal.Cast<byte, T>(Take(ReadInt(0, _rest.Length / sizeof(int)) * sizeof(int)).Span).ToArray();
        if (!BitConverter.IsLittleEndian)
        {
            Span<int> bits = MemoryMarshal.Cast<T, int>(values.AsSpan());
            BinaryPrimitives.ReverseEndianness(bits, bits);
        }

        return values;
    }

    private ReadOnlyMemory<byte> Take(int length)
    {
        Require(length <= _rest.Length);
        ReadOnlyMemory<byte> taken = _rest[..length];
        _rest = _rest[length..];
        return taken;
    }
}
