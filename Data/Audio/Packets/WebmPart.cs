using System.Text;
using AsrEngine.Data.Audio.Vorbis;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio.Packets;

/// <summary>
/// The first audio track of a WebM or Matroska file. A browser gives its segment and clusters no size, so the tree is read as
/// a flat list: those elements are entered, and every other is taken or passed over whole.
/// </summary>
internal sealed class WebmPart : AudioPart
{
    private const long Segment = 0x1853_8067, Tracks = 0x1654_AE6B, Cluster = 0x1F43_B675;
    private const long TrackEntry = 0xAE, TrackNumber = 0xD7, TrackType = 0x83, CodecId = 0x86, CodecPrivate = 0x63A2;
    private const long ContentEncodings = 0x6D80, SimpleBlock = 0xA3, BlockGroup = 0xA0, Block = 0xA1, DiscardPadding = 0x75A2;
    private const int AudioType = 2;

    private readonly PacketCodec _codec;
    private readonly long _track;
    private long? _segmentEnd;

    public WebmPart(ByteReader input, AudioOptions options)
        : base(input, options)
    {
        (long Id, long Size) element = ReadHeader() ?? throw input.CutShort();
        while (element.Id != Tracks)
        {
            Require(element.Id != Cluster);
            input.Skip(element.Id == Segment ? 0 : element.Size);
            element = ReadHeader() ?? throw input.CutShort();
        }

        Require(element.Size <= ByteReader.Capacity);
        List<ILookup<long, byte[]>> tracks = [.. Children(input.Take((int)element.Size))[TrackEntry]
            .Select(entry => Children(entry)).Where(track => Ebml.Unsigned(Child(track, TrackType)) == AudioType)];
        ILookup<long, byte[]> first = tracks.FirstOrDefault() ?? throw input.Error("the WebM file has no audio track.");
        if (tracks.Count > 1)
        {
            Warn($"it has {tracks.Count} audio tracks, and only the first is read.");
        }

        _track = Ebml.Unsigned(Child(first, TrackNumber));
        _codec = Encoding.ASCII.GetString(Child(first, CodecId)).TrimEnd('\0') switch
        {
            _ when first.Contains(ContentEncodings) => throw ForeignAudio.Refusal(input.Path, "Packed or encrypted Matroska"),
            "A_OPUS" => new OpusCodec(input, Child(first, CodecPrivate)),
            "A_VORBIS" => new VorbisCodec(input, Ebml.Unlace(Child(first, CodecPrivate), Ebml.XiphLacing)),
            string other => throw ForeignAudio.Refusal(input.Path, $"WebM/Matroska '{Listing.Brief(other)}'"),
        };
        Delay = _codec.Delay;
    }

    public static ReadOnlySpan<byte> Signature => [0x1A, 0x45, 0xDF, 0xA3];

    public override string Format => $"WebM {_codec.Name}";

    public override int Rate => _codec.Rate;

    public override int Channels => _codec.Channels;

    public override IEnumerable<Memory<float>> Blocks()
    {
        while (!(Input.Position >= _segmentEnd) && !Input.AtEnd
            && (Input.Peek(1)[0] == SimpleBlock || !AudioFormats.IsAtPartOrTag(Input)))
        {
            if (ReadPackets() is not var (packets, padding))
            {
                WarnCutShort();
                yield break;
            }

            // Padding is at the end of a block, or if it is negative at the start.
            long frames = _codec.CountFrames(packets);
            Delay += Math.Clamp(-padding, 0, frames);
            frames -= Math.Max(padding, 0);
            foreach (byte[] packet in packets)
            {
                Memory<float> block = _codec.Decode(packet);
                yield return Trim(block, frames);
                frames -= block.Length / Channels;
            }
        }

        if (Input.Position < _segmentEnd)
        {
            WarnCutShort();
        }
    }

    private static byte[] Child(ILookup<long, byte[]> parent, long id) => parent[id].FirstOrDefault() ?? [];

    private static ILookup<long, byte[]> Children(ReadOnlySpan<byte> bytes)
    {
        List<(long Id, byte[] Body)> children = [];
        while (!bytes.IsEmpty)
        {
            long id = Ebml.Unsigned(Ebml.Take(ref bytes, Ebml.Width(bytes[0]))), size = Ebml.Number(ref bytes);
            children.Add((id, Ebml.Take(ref bytes, size).ToArray()));
        }

        return children.ToLookup(child => child.Id, child => child.Body);
    }

    /// <summary>The next element's name and size, or null if the file ends within them.</summary>
    private (long Id, long Size)? ReadHeader()
    {
        int idBytes = Input.Peek(1) is [byte first] ? Ebml.Width(first) : 1;
        int sizeBytes = Input.Peek(idBytes + 1).Length > idBytes ? Ebml.Width(Input.Peek(idBytes + 1)[^1]) : 1;
        if (Input.Peek(idBytes + sizeBytes).Length < idBytes + sizeBytes)
        {
            Input.Skip(idBytes + sizeBytes);
            return null;
        }

        Require(idBytes <= 4);
        long id = Ebml.Unsigned(Input.Take(idBytes));
        ReadOnlySpan<byte> bytes = Input.Take(sizeBytes);
        long size = Ebml.Number(ref bytes);
        if (id == Segment && size > 0 && size != Ebml.AllOnes(sizeBytes))
        {
            _segmentEnd = Input.Position + size;
        }

        return (id, size);
    }

    /// <summary>The track's packets in the next element, if any, and their frames of padding. Null if it is cut short.</summary>
    private (byte[][] Packets, long Padding)? ReadPackets()
    {
        if (ReadHeader() is not var (id, size))
        {
            return null;
        }

        // Only a picture is larger than the buffer.
        if (id is not (SimpleBlock or BlockGroup) || size > ByteReader.Capacity || Input.Peek((int)size).Length < size)
        {
            Require(id is SimpleBlock or BlockGroup || IsKnown(id));
            return id == Cluster || Input.Skip(size) ? ([], 0) : null;
        }

        ReadOnlySpan<byte> block = Input.Take((int)size);
        long nanoseconds = 0;
        if (id == BlockGroup)
        {
            ILookup<long, byte[]> group = Children(block);
            block = Child(group, Block);
            nanoseconds = Ebml.Signed(Child(group, DiscardPadding));
        }

        // The track, two bytes of time, and flags.
        long track = Ebml.Number(ref block);
        int lacing = Ebml.Take(ref block, 3)[2] >> 1 & 3;
        return track == _track ? (Ebml.Unlace(block, lacing), (long)Math.Round(nanoseconds * 1e-9 * Rate)) : ([], 0);
    }

    /// <summary>
    /// What else a segment or a cluster holds: the sections, with names of four bytes; the time, position and previous size;
    /// silent tracks, filler and checksums. The format has no other check, so any other name is taken for damage.
    /// </summary>
    private static bool IsKnown(long id) => id is Cluster or Tracks or 0x114D_9B74 or 0x1549_A966 or 0x1C53_BB6B or 0x1941_A469
        or 0x1043_A770 or 0x1254_C367 or 0xE7 or 0xA7 or 0xAB or 0x5854 or 0xEC or 0xBF;
}
