using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using AsrEngine.Data.Transcripts;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>Kaldi's scripts. After each id comes a file, "command |", or "archive:offset" with perhaps a [range].</summary>
internal static class KaldiScript
{
    /// <summary>Whether a line is one of a Kaldi script, and not just a path with a space in it.</summary>
    public static bool Recognises(TextLine line)
    {
        PathResolver resolver = PathResolver.Beside(line.Path);
        (string id, string value) = line.KeyAndValue();
        return value.Length > 0 && resolver.Find(line.Text) is null && resolver.Find(id) is null
            && (value.EndsWith('|') || InArchive(value) is not null || resolver.Find(value) is not null);
    }

    public static IEnumerable<Entry> Read(string script, CorpusOptions options)
    {
        List<TextLine> lines = [.. TextFile.Lines(script)];
        PathResolver resolver = PathResolver.Beside(
            script, lines.Select(line => line.KeyAndValue().Value).Select(value => InArchive(value)?.Archive ?? value));
        IdRegister register = new();
        Dictionary<string, bool> holdsAudio = [];
        Entry Archived(string id, string archive, long offset, string? range, TextLine line) =>
            (holdsAudio.TryGetValue(archive, out bool isAudio) ? isAudio : holdsAudio[archive] = IsWavAt(archive, offset))
                ? new(id, archive) { Bytes = () => BytesAt(archive, offset), IsInArchive = true }
                : FromArchive(id, archive, offset, range, line);
        foreach (TextLine line in lines)
        {
            (string id, string value) = line.KeyAndValue();
            register.Add(id, line);
            yield return value.Length == 0 ? throw line.Error("the line should give an id, then a file.")
                : value.EndsWith('|') ? FromCommand(id, value[..^1], line, options)
                : InArchive(value) is var (archive, offset, range) ? Archived(id, resolver.Resolve(archive), offset, range, line)
                : new(id, resolver.Resolve(value));
        }
    }

    /// <summary>Every matrix of an archive that comes without a script.</summary>
    public static IEnumerable<Entry> ReadArchive(string archive) =>
        KaldiArchive.Read(archive).Select(entry => FromArchive(entry.Key, archive, entry.Offset, range: null, default));

    private static (string Archive, long Offset, string? Range)? InArchive(string value)
    {
        int open = value.EndsWith(']') ? value.LastIndexOf('[') : -1;
        string place = open < 0 ? value : value[..open];
        int colon = place.LastIndexOf(':');
        return colon > 0 && TextFile.Count(place.AsSpan(colon + 1)) is { } offset
            ? (place[..colon], offset, open < 0 ? null : value[(open + 1)..^1])
            : null;
    }

    private static bool IsWavAt(string archive, long offset) =>
        FileProbe.Test(archive, input => input.Skip(offset) && input.TryTake("RIFF"u8));

    private static ByteReader BytesAt(string archive, long offset)
    {
        ByteReader input = new(archive);
        input.Skip(offset);
        return input;
    }

    private static Entry FromArchive(string id, string archive, long offset, string? range, TextLine line)
    {
        FrameMatrix Read() =>
            range is null
                ? KaldiArchive.ReadAt(archive, offset)
                : FeatureFile.Part(KaldiArchive.ReadAt(archive, offset), range, line);
        return new(id, archive) { Source = new FeatureSource($"{archive}:{offset}", Read) };
    }

    private static Entry FromCommand(string id, string command, TextLine line, CorpusOptions options)
    {
        string origin = $"{line.Path}:{line.Number}";
        return options.AllowPipes
            ? new(id, origin) { Bytes = () => new(origin, new CommandPipe(line, command)) }
            : throw line.Error(
                $"this is a command, and none is run unasked. If you trust the file, add {options.Spelling.AllowPipes}.");
    }
}
