using AsrEngine.Data.Files;
using AsrEngine.Data.Grammars.Jsgf;
using AsrEngine.Data.Grammars.NGrams;
using AsrEngine.Data.Grammars.Srgs;

namespace AsrEngine.Data.Grammars;

internal enum GrammarFormat
{
    Jsgf,
    Srgs,
    Slf,
    Arpa,
    Sphinx,
    Binary,
}

/// <summary>Reads a grammar or language model, in whichever format its content shows.</summary>
internal static class GrammarFile
{
    // An ARPA file may begin with any text, so its mark is sought well into the file.
    private const int LinesExamined = 10_000;

    /// <param name="path">A JSGF, SRGS, SLF or ARPA file, perhaps gzipped, or a binary language model.</param>
    /// <param name="rule">The rule to use. By default the root rule, or else all the public ones.</param>
    public static Grammar Read(string path, string? rule = null)
    {
        if (rule is null && ReadBinary(path) is { } model)
        {
            return model;
        }

        // A pipe can be read only once, so the lines that show the format are kept.
        using IEnumerator<TextLine> source = TextFile.AllLines(path, DeclaredEncoding.Of).GetEnumerator();
        IEnumerable<TextLine> Unread()
        {
            while (source.MoveNext())
            {
                yield return source.Current;
            }
        }

        List<TextLine> head = [.. Unread().Take(LinesExamined)];
        GrammarFormat format = FormatOf(head.Select(line => line.Text)) ?? throw new InputException(
            path,
            "this is not a JSGF grammar (\"public <name> = words;\"), an SRGS grammar in XML, an SLF word network "
            + "or an ARPA language model.");
        IEnumerable<TextLine> lines = head.Concat(Unread());
        return format switch
        {
            GrammarFormat.Jsgf => JsgfCompiler.Compile(TextFile.Join(lines), rule, path, Path.GetDirectoryName(path)),
            GrammarFormat.Srgs => SrgsReader.Compile(TextFile.Join(lines), rule, path),
            _ when rule is not null =>
                throw new InputException(path, $"only JSGF and SRGS grammars have rules, so <{rule}> cannot be chosen."),
            GrammarFormat.Slf => new SlfFile(path, TextFile.NotBlank(lines)).ToGrammar(),
            _ => ArpaFile.Read(path, TextFile.NotBlank(lines)),
        };
    }

    /// <summary>A binary language model, ours or Sphinx's, or null if the file is neither.</summary>
    public static NGramModel? ReadBinary(string path) => BinaryFormatOf(path) switch
    {
        GrammarFormat.Binary => NGramFile.Map(path),
        GrammarFormat.Sphinx => SphinxTrieFile.Read(path),
        _ => null,
    };

    public static GrammarFormat? BinaryFormatOf(string path) => LookAt(path, BinaryFormatOf);

    public static GrammarFormat? BinaryFormatOf(ByteReader start) =>
        start.Peek(NGramFile.Signature.Length).SequenceEqual(NGramFile.Signature) ? GrammarFormat.Binary
        : start.Peek(SphinxTrieFile.Signature.Length).SequenceEqual(SphinxTrieFile.Signature) ? GrammarFormat.Sphinx
        : null;

    /// <summary>Whether a file holds n-grams, in any format.</summary>
    public static bool IsLanguageModel(string path) => (BinaryFormatOf(path)
        ?? LookAt(path, _ => FormatOf(TextFile.AllLines(path, leaveOut: _ => { }).Select(line => line.Text))))
        is GrammarFormat.Arpa or GrammarFormat.Sphinx or GrammarFormat.Binary;

    /// <summary>The format that the first lines of a file show, or null.</summary>
    public static GrammarFormat? FormatOf(IEnumerable<string> lines)
    {
        string[] head = [.. lines.Take(LinesExamined).Select(line => line.Trim())];
        bool Begins(params string[] starts) =>
            head.Any(text => starts.Any(start => text.StartsWith(start, StringComparison.Ordinal)));

        return head.Contains(ArpaFile.DataMark) ? GrammarFormat.Arpa
            : SrgsReader.Recognises(string.Join(' ', head)) ? GrammarFormat.Srgs
            : Begins("#JSGF") ? GrammarFormat.Jsgf
            : Begins("VERSION=", "N=", "NODES=", "I=") ? GrammarFormat.Slf
            : head.Any(text => text.Contains("public <", StringComparison.Ordinal) || (text is ['<', ..] && text.Contains('=')))
                ? GrammarFormat.Jsgf
                : null;
    }

    // A pipe has no length, and is not looked at, since it can be read only once.
    private static GrammarFormat? LookAt(string path, Func<ByteReader, GrammarFormat?> look)
    {
        if (!File.Exists(path) || new FileInfo(RealPath.Of(path)) is not { Exists: true, Length: > 0 })
        {
            return null;
        }

        using ByteReader start = new(path);
        return look(start);
    }
}
