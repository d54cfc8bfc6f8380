using AsrEngine.Data.Features;

namespace AsrEngine.Data.FeatureFiles;

/// <summary>
/// HTK's name for a kind of feature, such as MFCC_0_D_A: a base kind in six bits, and a bit for each qualifier.
/// </summary>
internal readonly record struct HtkKind(ushort Code)
{
    private const int BaseBits = 6;

    // In the order of their bits: energy, no absolute energy, deltas, delta-deltas, compressed, zero mean, checksum, c0,
    // vector quantised, third differences.
    private const string Qualifiers = "ENDACZK0VT";

    private static readonly string[] Bases =
        ["WAVEFORM", "LPC", "LPREFC", "LPCEPSTRA", "LPDELCEP", "IREFC", "MFCC", "FBANK", "MELSPEC", "USER", "DISCRETE", "PLP"];

    public static HtkKind User => Parse("USER")!.Value;

    /// <summary>The base kind, or null if the code names none.</summary>
    public string? Base => Bases.ElementAtOrDefault(Code & (1 << BaseBits) - 1);

    public bool IsWaveform => Base == "WAVEFORM";

    public int DeltaOrder => Has('T') ? 3 : Has('A') ? 2 : Has('D') ? 1 : 0;

    /// <summary>The kind without what only says how a file is stored.</summary>
    public HtkKind Unpacked => With('C', false).With('K', false);

    public static HtkKind? Parse(string name)
    {
        string[] parts = name.ToUpperInvariant().Split('_');
        int code = Array.IndexOf(Bases, parts[0]);
        return code < 0 || parts.Skip(1).Any(part => part.Length != 1 || !Qualifiers.Contains(part[0]))
            ? null
            : parts.Skip(1).Aggregate(new HtkKind((ushort)code), (kind, part) => kind.With(part[0]));
    }

    public bool Has(char qualifier) => (Code & Bit(qualifier)) != 0;

    public HtkKind With(char qualifier, bool present = true) =>
        new((ushort)(present ? Code | Bit(qualifier) : Code & ~Bit(qualifier)));

    /// <summary>HTK stores c0 or the energy after the other statics. This moves it first, in each block of every frame.</summary>
    public void FromHtkOrder(FrameMatrix frames) => Rotate(frames, toFront: true);

    /// <summary>The inverse of <see cref="FromHtkOrder"/>.</summary>
    public void ToHtkOrder(FrameMatrix frames) => Rotate(frames, toFront: false);

    public override string ToString()
    {
        HtkKind kind = this;
        return Base + string.Concat("EDNATCKZ0V".Where(kind.Has).Select(qualifier => $"_{qualifier}"));
    }

    private static int Bit(char qualifier) => 1 << (BaseBits + Qualifiers.IndexOf(qualifier));

    private void Rotate(FrameMatrix frames, bool toFront)
    {
        if (Has('0') == Has('E') || Has('N') || frames.Width % (DeltaOrder + 1) != 0)
        {
            return;
        }

        int statics = frames.Width / (DeltaOrder + 1);
        for (Span<float> left = frames.Values; !left.IsEmpty; left = left[statics..])
        {
            Span<float> block = left[..statics];
            block.Reverse();
            (toFront ? block[1..] : block[..^1]).Reverse();
        }
    }
}
