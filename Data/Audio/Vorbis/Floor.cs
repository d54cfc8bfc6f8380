using static AsrEngine.Data.Audio.AudioPart;

namespace AsrEngine.Data.Audio.Vorbis;

/// <summary>A spectrum's envelope, as straight lines between points on a scale of decibels (floor type 1, section 7).</summary>
internal sealed class Floor
{
    // 256 even steps from -139.45 dB up to 0.
    private static readonly float[] Amplitudes =
        [.. Enumerable.Range(0, 256).Select(step => (float)Math.Pow(1.0649863e-7, (255 - step) / 255.0))];

    private readonly Partition[] _partitions;
    private readonly int _multiplier, _range;
    private readonly int[] _x, _leftToRight;

    // For each point, the nearest on either side among those before it in the list.
    private readonly (int Low, int High)[] _neighbours;

    public Floor(VorbisBits bits, Codebook[] books)
    {
        int[] classOf = VorbisBits.Many(bits.Read(5), () => bits.Read(4));
        Partition[] classes = VorbisBits.Many(classOf.DefaultIfEmpty(-1).Max() + 1, () => ReadClass(bits, books));
        _partitions = [.. classOf.Select(index => classes[index])];
        _multiplier = bits.Read(2) + 1;
        _range = 255 / _multiplier + 1;
        int width = bits.Read(4);
        _x = [0, 1 << width, .. VorbisBits.Many(_partitions.Sum(partition => partition.Points), () => bits.Read(width))];
        Require(_x.Distinct().Count() == _x.Length);
        _leftToRight = [.. Enumerable.Range(0, _x.Length).OrderBy(point => _x[point])];
        _neighbours = [.. _x.Select((x, point) => (
            _leftToRight.LastOrDefault(other => other < point && _x[other] < x),
            _leftToRight.FirstOrDefault(other => other < point && _x[other] > x)))];
    }

    /// <summary>The coded heights of one channel's points, or null if the channel is silent in this packet.</summary>
    public int[]? Read(VorbisBits bits)
    {
        if (!bits.Flag())
        {
            return null;
        }

        int[] coded = new int[_x.Length];
        int point = 0;
        coded[point++] = bits.Read(VorbisBits.Width(_range - 1));
        coded[point++] = bits.Read(VorbisBits.Width(_range - 1));
        foreach (Partition partition in _partitions)
        {
            for (int i = 0, choices = partition.Chooser?.Read(bits) ?? 0; i < partition.Points; i++)
            {
                (choices, int book) = Math.DivRem(choices, partition.Books.Length);
                coded[point++] = partition.Books[book]?.Read(bits) ?? 0;
            }
        }

        return bits.Ended ? null : coded;
    }

    /// <summary>Multiplies a spectrum by the envelope. Each height is coded against the line between its neighbours.</summary>
    public void Apply(int[] y, Span<float> spectrum)
    {
        Span<bool> isCorner = stackalloc bool[y.Length];
        isCorner[1] = true;
        for (int point = 2; point < y.Length; point++)
        {
            var (low, high) = _neighbours[point];
            int code = y[point], predicted = y[low] + (y[high] - y[low]) * (_x[point] - _x[low]) / (_x[high] - _x[low]);
            if (code != 0)
            {
                isCorner[low] = isCorner[high] = isCorner[point] = true;
            }

            // Codes alternate below and above the line until one side has no more room.
            int above = _range - predicted;
            y[point] = code >= 2 * Math.Min(above, predicted) && code != 0 ? above > predicted ? code : _range - 1 - code
                : code % 2 == 1 ? predicted - (code + 1) / 2
                : predicted + code / 2;
        }

        int left = 0;
        foreach (int point in _leftToRight.AsSpan(1))
        {
            if (isCorner[point])
            {
                Line(_x[left], y[left], _x[point], y[point], spectrum);
                left = point;
            }
        }

        Line(_x[left], y[left], spectrum.Length, y[left], spectrum);
    }

    private static Partition ReadClass(VorbisBits bits, Codebook[] books)
    {
        int points = bits.Read(3) + 1, choiceBits = bits.Read(2);
        Codebook?[] noneOrBooks = [null, .. books];
        Codebook? chooser = choiceBits > 0 ? bits.Pick(8, books) : null;
        return new(points, chooser, VorbisBits.Many(1 << choiceBits, () => bits.Pick(8, noneOrBooks)));
    }

    private void Line(int x0, int y0, int x1, int y1, Span<float> spectrum)
    {
        int start = y0 * _multiplier, rise = (y1 - y0) * _multiplier;
        for (int x = x0; x < Math.Min(x1, spectrum.Length); x++)
        {
            spectrum[x] *= Amplitudes[Math.Clamp(start + rise * (x - x0) / (x1 - x0), 0, 255)];
        }
    }

    /// <summary>Points whose heights are read together. One entry of the chooser picks the book of each.</summary>
    private sealed record Partition(int Points, Codebook? Chooser, Codebook?[] Books);
}
