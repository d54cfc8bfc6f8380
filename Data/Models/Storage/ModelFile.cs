using System.Buffers.Binary;
using AsrEngine.Data.Files;

namespace AsrEngine.Data.Models.Storage;

/// <summary>The model file: a magic number, a format version, a CRC-32C of the rest, and then named sections.</summary>
internal static class ModelFile
{
    public const int FormatVersion = 1;

    private const int HeaderBytes = 16, LargestFile = 1 << 30;
    private const string MethodPrefix = "method:";

    public static ReadOnlySpan<byte> Magic => "ASRMODEL"u8;

    public static void Save(string path, ModelContents model) => AtomicFile.Write(path, stream => Write(stream, model));

    public static void Write(Stream stream, ModelContents model)
    {
        List<(string Name, Section Section)> sections =
        [
            ("front-end", SettingsSections.Write(model.FrontEnd)),
            ("search", SettingsSections.Write(model.Search, model.IsSearchChosen)),
            ("hmms", HmmSections.Write(model.Hmms)),
            ("lexicon", HmmSections.Write(model.Lexicon)),
            ("chain", SectionWriter.Create(1, writer => writer.Write(model.Chain))),
            .. model.Verifier is null ? [] : new[] { ("verifier", model.Verifier) },
            .. model.Spelling is null ? [] : new[] { (SpellingSection.Name, model.Spelling) },
            .. model.Methods.Keys.Order(StringComparer.Ordinal).Select(name => (MethodPrefix + name, model.Methods[name])),
        ];
        Section body = SectionWriter.Create(FormatVersion, writer => writer.WriteList(sections, entry =>
        {
            writer.Write(entry.Name);
            writer.Write(entry.Section.Version);
            writer.WriteBytes(entry.Section.Bytes.Span);
        }));

        Span<byte> header = stackalloc byte[HeaderBytes];
        Magic.CopyTo(header);
        BinaryPrimitives.WriteInt32LittleEndian(header[8..], FormatVersion);
        BinaryPrimitives.WriteUInt32LittleEndian(header[12..], Crc32C.Of(body.Bytes.Span));
        stream.Write(header);
        stream.Write(body.Bytes.Span);
    }

    public static ModelContents Load(string path)
    {
        using Stream stream = InputFile.Open(path);
        return Read(stream, path);
    }

    public static ModelContents Read(Stream stream, string origin)
    {
        Dictionary<string, Section> sections = ReadSections(stream, origin), methods = [];
        foreach (string name in sections.Keys)
        {
            if (name.StartsWith(MethodPrefix, StringComparison.Ordinal))
            {
                methods[name[MethodPrefix.Length..]] = Kept(name)!;
            }
        }

        (SearchOptions search, bool isChosen) = SettingsSections.ReadSearch(Open("search", SettingsSections.SearchVersion));
        AcousticModel hmms = HmmSections.ReadHmms(Open("hmms"));
        return new(
            SettingsSections.ReadFrontEnd(Open("front-end", SettingsSections.FrontEndVersion)),
            hmms,
            HmmSections.ReadLexicon(Open("lexicon", HmmSections.LexiconVersion), hmms),
            search)
        {
            IsSearchChosen = isChosen,
            Chain = Open("chain").ReadString(),
            Methods = methods,
            Verifier = Kept("verifier"),
            Spelling = Kept(SpellingSection.Name),
            Origin = origin,
        };

        // A copy, which does not keep the whole file in memory.
        Section? Kept(string name) =>
            sections.GetValueOrDefault(name) is { } own ? own with { Bytes = own.Bytes.ToArray() } : null;

        SectionReader Open(string name, int newestVersion = 1) => sections.TryGetValue(name, out Section? section)
            ? new(origin, name, section, newestVersion)
            : throw new InputException(origin, $"has no '{name}' part. Copy the model again, or retrain it.");
    }

    private static Dictionary<string, Section> ReadSections(Stream stream, string origin)
    {
        Span<byte> header = stackalloc byte[HeaderBytes];
        int length = stream.ReadAtLeast(header, HeaderBytes, throwOnEndOfStream: false);
        if (length < HeaderBytes || !header.StartsWith(Magic))
        {
            string problem = length == 0 ? "is empty" : "is not an AsrEngine model";
            throw new InputException(origin, $"{problem}. Train one, or import one from HTK.")
            {
                ToolAdvice = "See 'asr train' and 'asr import'.",
            };
        }

        if (stream.CanSeek && stream.Length > LargestFile)
        {
            throw new InputException(origin, "is over 1 GB, the limit for a model. Train one with fewer Gaussians.");
        }

        using MemoryStream rest = new(stream.CanSeek ? (int)stream.Length : 0);
        stream.CopyTo(rest);
        Section body = new(BinaryPrimitives.ReadInt32LittleEndian(header[8..]), rest.GetBuffer().AsMemory(0, (int)rest.Length));
        SectionReader reader = new(origin, "contents", body, FormatVersion);
        if (body.Version < 1 || Crc32C.Of(body.Bytes.Span) != BinaryPrimitives.ReadUInt32LittleEndian(header[12..]))
        {
            throw new InputException(origin, "is damaged or cut short: its checksum is wrong. Copy it again, or retrain it.");
        }

        Dictionary<string, Section> sections = [];
        for (int left = reader.ReadInt(0); left > 0; left--)
        {
            reader.Require(sections.TryAdd(reader.ReadString(), new(reader.ReadInt(1), reader.ReadBytes())));
        }

        return sections;
    }
}
