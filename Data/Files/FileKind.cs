using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Corpora.Forms;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Htk;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Data.Files;

/// <summary>What a file holds, as far as it matters for whether another may replace it.</summary>
/// <param name="Name">For messages.</param>
/// <param name="Names">The extensions or whole names that stand for this kind where the content shows none.</param>
internal sealed record FileKind(string Name, params string[] Names)
{
    public static readonly FileKind
        Audio = new("a recording", ".wav"),
        Model = new("a model", ".asr"),
        Features = new("features", ".mfc", ".npy", ".ark"),
        LanguageModel = new("a language model", ".arpa", ".lm", ".gz"),
        Lattice = new("a word network", ".slf"),
        HtkSystem = new("a part of an HTK system", HtkExport.Mmf, HtkExport.List, HtkExport.Dictionary, HtkExport.Config),
        Picture = new("a picture", ".svg"),
        AudioList = new("a list of recordings"),
        FeatureList = new("a list of features", ".scp"),
        Transcripts = new("a corpus's transcripts or speakers"),
        Results = new("results");

    private static readonly FileKind
        Grammar = new("a grammar"),
        Document = new("a lexicon, a recipe or a document", ".dict", ".dic", ".lex", ".toml", ".md", ".cs", ".py", ".sh"),
        Text = new("text"),
        Unknown = new("data of another kind");

    /// <summary>The kind of an existing file, if one of this kind may not replace it.</summary>
    public FileKind? WouldDestroy(string path)
    {
        FileKind present = Of(path);
        bool isPlain = present == Text || present == Unknown;
        return present == this || (isPlain && Fits(path)) || (present == Text && this == Results) ? null : present;
    }

    private static FileKind Of(string path)
    {
        using ByteReader input = new(path, InputFile.OpenToLook(path));
        if (AudioFile.Recognises(input))
        {
            return Audio;
        }

        return input.Peek(ModelFile.Magic.Length).SequenceEqual(ModelFile.Magic) ? Model
            : GrammarFile.BinaryFormatOf(input) == GrammarFormat.Binary ? LanguageModel
            : FeatureFile.Recognises(input) || KaldiArchive.Recognises(input) ? Features
            : input.Peek(2) is [0x1F, 0x8B] || !TextFile.Recognises(input.Peek(1024)) ? Unknown
            : OfText(path, TextFile.Start(input));
    }

    private static FileKind OfText(string path, string start)
    {
        string[] lines = start.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        string first = lines.FirstOrDefault(""), extension = FileProbe.Extension(path);
        return lines.Take(3).Any(line => line.StartsWith("<svg", StringComparison.Ordinal)) ? Picture
            : MmfReader.Recognises(first) ? HtkSystem
            : GrammarFile.FormatOf(lines) is { } format
                ? format switch { GrammarFormat.Arpa => LanguageModel, GrammarFormat.Slf => Lattice, _ => Grammar }
            : extension is ".fileids" or ".ctl" || Manifest.StartsLike(path, lines) ? AudioList
            : extension == ".scp" ? (ListsAudio(path, first) ? AudioList : FeatureList)
            : KaldiFolder.IsListOfFolder(path) || LabelFile.IsSomeonesLabels(path, start) ? Transcripts
            : Document.Fits(path) ? Document
            : Text;
    }

    // A script of our own named wav.scp lies beside a wav.ark, and points into it.
    private static bool ListsAudio(string path, string line) =>
        FileProbe.HasAudioExtension(line.Trim('"')) || line.EndsWith('|')
        || (Path.GetFileName(path) == "wav.scp" && !FileProbe.Test(Path.ChangeExtension(path, ".ark"), KaldiArchive.Recognises));

    private bool Fits(string path) => Names.Contains(FileProbe.Extension(path)) || Names.Contains(Path.GetFileName(path));
}
