using System.Buffers.Binary;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.FeatureFiles;

/// <summary>The twelve bytes that start an HTK parameter file.</summary>
/// <param name="Rows">The number of frames, and four more in a compressed file.</param>
/// <param name="Period">The step between frames, in units of 100 ns.</param>
/// <param name="RowBytes">The size of a frame.</param>
/// <param name="Kind">What the frames hold.</param>
internal readonly record struct HtkHeader(int Rows, int Period, int RowBytes, HtkKind Kind)
{
    public const int Bytes = 12;
    public const double TicksPerSecond = 1e7;

    private long FileBytes => Bytes + (long)Rows * RowBytes;

    private bool IsPlausible => Rows >= 0 && Period is > 0 and <= (int)TicksPerSecond && Kind.Base is not null
        && (Kind.IsWaveform ? RowBytes == 2 && Rows > 0 : RowBytes > 0 && RowBytes % (Kind.Has('C') ? 2 : 4) == 0);

    /// <summary>The sampling rate for a period, which HTK rounds: 226 stands for 44,100 Hz.</summary>
    public static int RateOf(double period)
    {
        int[] usual = [11_025, 22_050, 24_000, 32_000, 44_100, 48_000];
        return usual.FirstOrDefault(
            rate => Math.Abs(TicksPerSecond / rate - period) < 1, (int)Math.Round(TicksPerSecond / period));
    }

    /// <summary>
    /// The header, if the input is an HTK file. There is no magic number, so the header must account for its size.
    /// </summary>
    public static HtkHeader? Peek(ByteReader input) => Fitting(input, bigEndian: true) ?? Fitting(input, bigEndian: false);

    /// <summary>Reads the header, and sets the byte order of <paramref name="input"/> to the file's.</summary>
    public static HtkHeader Read(ByteReader input)
    {
        input.BigEndian = Fitting(input, bigEndian: true) is not null || Fitting(input, bigEndian: false) is null;
        long? size = input.Remaining;
        HtkHeader header = Parse(input.Take(Bytes), input.BigEndian);
        return !header.IsPlausible ? throw input.Error("this is not an HTK feature file, or its header is damaged.")
            : size < header.FileBytes ? throw input.CutShort()
            : size > header.FileBytes + 2 ? throw input.Error("the file is longer than its HTK header says. Make it again.")
            : header;
    }

    private static HtkHeader? Fitting(ByteReader input, bool bigEndian) =>
        input.Peek(Bytes) is { Length: Bytes } bytes && Parse(bytes, bigEndian) is { IsPlausible: true } header
        && input.Remaining - header.FileBytes is 0 or 2
            ? header
            : null;

    private static HtkHeader Parse(ReadOnlySpan<byte> bytes, bool bigEndian) => bigEndian
        ? new(BinaryPrimitives.ReadInt32BigEndian(bytes), BinaryPrimitives.ReadInt32BigEndian(bytes[4..]),
            BinaryPrimitives.ReadInt16BigEndian(bytes[8..]), new(BinaryPrimitives.ReadUInt16BigEndian(bytes[10..])))
        : new(BinaryPrimitives.ReadInt32LittleEndian(bytes), BinaryPrimitives.ReadInt32LittleEndian(bytes[4..]),
            BinaryPrimitives.ReadInt16LittleEndian(bytes[8..]), new(BinaryPrimitives.ReadUInt16LittleEndian(bytes[10..])));
}
