using AsrEngine.Data.Files;

namespace AsrEngine.Data.Audio;

/// <summary>NIST SPHERE: a text header of "name -type value" lines, then samples.</summary>
internal static class SphereFile
{
    public static AudioPart Open(ByteReader input, AudioOptions options)
    {
        const int Preamble = 16;
        if (TextFile.Count(input.Ascii(Preamble).AsSpan(8).Trim()) is not (> Preamble and <= ByteReader.Capacity and long size))
        {
            throw input.Error("the SPHERE header is damaged: its second line should give its size.");
        }

        Dictionary<string, string> header = [];
        foreach (string line in input.Ascii((int)size - Preamble).Split('\n').TakeWhile(line => line.Trim() != "end_head"))
        {
            if (TextFile.Words(line) is [string name, _, string value, ..])
            {
                header[name] = value;
            }
        }

        int? Number(string name) => (int?)TextFile.Number(header.GetValueOrDefault(name));
        string coding = header.GetValueOrDefault("sample_coding", "pcm");
        string order = header.GetValueOrDefault("sample_byte_format", "01");
        if ((coding + order).Contains("short", StringComparison.Ordinal))
        {
            bool isMuLaw = coding.Contains("law", StringComparison.Ordinal);
            throw ForeignAudio.Refusal(input.Path, isMuLaw ? ForeignAudio.ShortenMuLaw : "Shorten-compressed SPHERE");
        }

        SampleEncoding encoding = coding switch
        {
            "pcm" => Pcm.SignedOfSize(Number("sample_n_bytes") ?? 2),
            "ulaw" or "mu-law" => SampleEncoding.MuLaw,
            "alaw" or "a-law" => SampleEncoding.ALaw,
            _ => null,
        } ?? throw ForeignAudio.Refusal(input.Path, $"SPHERE '{Listing.Brief(coding)}'");
        int rate = Number("sample_rate") ?? throw input.Error("the SPHERE header has no sample_rate.");
        PcmFormat format = new(rate, encoding, BigEndian: !order.StartsWith('0'), Number("channel_count") ?? 1);
        long? bytes = Number("sample_count") is > 0 and int frames ? (long)frames * format.Channels * encoding.Bytes() : null;
        return new PcmPart(input, options, "SPHERE", format, bytes);
    }
}
