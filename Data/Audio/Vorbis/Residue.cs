using static AsrEngine.Data.Audio.AudioPart;

namespace AsrEngine.Data.Audio.Vorbis;

/// <summary>A spectrum's fine structure: in each partition, the sum of up to eight passes of vectors (section 8).</summary>
internal sealed class Residue
{
    private const int Strided = 0, Interleaved = 2, Passes = 8;

    private readonly int _type, _begin, _end, _partitionSize;
    private readonly Codebook _classBook;

    // By a partition's class, and then by pass.
    private readonly Codebook?[][] _books;
    private float[] _joined = [];

    public Residue(VorbisBits bits, Codebook[] books)
    {
        _type = bits.Read(16);
        _begin = bits.Read(24);
        _end = bits.Read(24);
        _partitionSize = bits.Read(24) + 1;
        int classes = bits.Read(6) + 1;
        _classBook = bits.Pick(8, books);
        int[] passesUsed = VorbisBits.Many(classes, () => bits.Read(3) | (bits.Flag() ? bits.Read(5) << 3 : 0));
        _books = [.. passesUsed.Select(used =>
            Enumerable.Range(0, Passes).Select(pass => (used >> pass & 1) == 1 ? bits.Pick(8, books) : null).ToArray())];
        Require(_type <= Interleaved && _books.SelectMany(passes => passes).All(book => book?.HasVectors != false));
    }

    /// <summary>Adds to the first <paramref name="size"/> values of each channel's spectrum. Silent ones are not coded.</summary>
    public void Read(VorbisBits bits, (float[] Spectrum, bool IsCoded)[] channels, int size)
    {
        float[][] coded = [.. channels.Where(channel => channel.IsCoded).Select(channel => channel.Spectrum)];
        if (_type != Interleaved || coded.Length == 0)
        {
            Read(bits, coded, size);
            return;
        }

        // All the channels are coded as one, the silent ones among them.
        Array.Resize(ref _joined, Math.Max(_joined.Length, size * channels.Length));
        Array.Clear(_joined);
        Read(bits, [_joined], size * channels.Length);
        for (int channel = 0; channel < channels.Length; channel++)
        {
            for (int i = 0; i < size; i++)
            {
                channels[channel].Spectrum[i] = _joined[i * channels.Length + channel];
            }
        }
    }

    private void Read(VorbisBits bits, float[][] spectra, int size)
    {
        int partitions = Math.Max(0, Math.Min(_end, size) - _begin) / _partitionSize;
        int[,] classes = new int[spectra.Length, partitions];
        for (int pass = 0; pass < Passes; pass++)
        {
            for (int partition = 0; partition < partitions && !bits.Ended; partition++)
            {
                if (pass == 0 && partition % _classBook.Dimensions == 0)
                {
                    ReadClasses(bits, classes, partition);
                }

                for (int channel = 0; channel < spectra.Length; channel++)
                {
                    if (_books[classes[channel, partition]][pass] is { } book)
                    {
                        Add(bits, book, spectra[channel].AsSpan(_begin + partition * _partitionSize, _partitionSize));
                    }
                }
            }
        }
    }

    /// <summary>The digits of one entry are the classes of a channel's next few partitions.</summary>
    private void ReadClasses(VorbisBits bits, int[,] classes, int first)
    {
        for (int channel = 0; channel < classes.GetLength(0); channel++)
        {
            int digits = _classBook.Read(bits);
            for (int partition = first + _classBook.Dimensions - 1; partition >= first; partition--, digits /= _books.Length)
            {
                if (partition < classes.GetLength(1))
                {
                    classes[channel, partition] = digits % _books.Length;
                }
            }
        }
    }

    private void Add(VorbisBits bits, Codebook book, Span<float> partition)
    {
        int vectors = _type == Strided ? partition.Length / book.Dimensions : (partition.Length - 1) / book.Dimensions + 1;
        (int between, int within) = _type == Strided ? (1, vectors) : (book.Dimensions, 1);
        for (int v = 0; v < vectors; v++)
        {
            ReadOnlySpan<float> vector = book.ReadVector(bits);
            if (bits.Ended)
            {
                return;
            }

            for (int d = 0, at = v * between; d < vector.Length && at < partition.Length; d++, at += within)
            {
                partition[at] += vector[d];
            }
        }
    }
}
