using System.CommandLine;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;

namespace AsrEngine.Cli.Shell;

/// <summary>The options that say how to read DATA or INPUT, for every command that takes one.</summary>
internal sealed class DataOptions
{
    public const string DataHelp =
        "A folder of audio or a published corpus, a Kaldi-style folder, a manifest, a Sphinx fileids list or an HTK script.";

    public const string InputHelp = "Audio or feature files, folders or lists of them, or - for standard input.";

    private readonly Option<string> _text = new("--text")
    {
        Description = "Transcripts (text, trn or MLF), in place of the corpus's own.",
        HelpName = "FILE",
    };

    private readonly Option<LabelSource> _labels = new("--labels")
    {
        Description = "In a folder tree, what was said is in a file beside each recording, or is its folder's name.",
        HelpName = "files|folders",
    };

    private readonly Option<int?> _channel = new("--channel")
    {
        Description = "The channel to read where there are several, counted from 0. Default: 0, unless that is all but silent.",
        HelpName = "N",
    };

    private readonly Option<string> _raw = new("--raw")
    {
        Description = "The layout of audio with no header, such as 8000:s16be. Encodings: s16le (the default), s16be, s8, u8, "
            + "s24, s32, f32 or f64 with le or be, mulaw, alaw.",
        HelpName = "RATE[:ENCODING[:CHANNELS]]",
    };

    private readonly Option<bool> _allowPipes = new("--allow-pipes")
    {
        Description = "Run the commands in a wav.scp. Only for a corpus that you trust.",
    };

    /// <summary>All the options, for a command that needs transcripts.</summary>
    public Symbol[] Symbols => [_text, _labels, .. AudioSymbols];

    /// <summary>The options about audio alone.</summary>
    public Symbol[] AudioSymbols => [_channel, _raw, _allowPipes];

    public Corpus Read(Invocation call, params string[] paths) => CorpusReader.Read(paths, Get(call));

    public CorpusOptions Get(Invocation call) => new()
    {
        Text = call.Get(_text),
        Labels = call.Get(_labels),
        Channel = call.Get(_channel),
        Raw = call.Get(_raw) is { } layout ? ParseLayout(layout) : null,
        AllowPipes = call.Get(_allowPipes),
        Logger = call.Log,
        Spelling = new(channel => $"--channel {channel}", "--raw 8000:s16be", "--allow-pipes"),
    };

    private static PcmFormat ParseLayout(string layout)
    {
        string[] parts = layout.ToLowerInvariant().Split(':');
        string name = parts.ElementAtOrDefault(1) ?? "s16le";
        SampleEncoding? encoding = name switch
        {
            "s8" => SampleEncoding.Signed8,
            "u8" => SampleEncoding.Unsigned8,
            "s16le" or "s16be" => SampleEncoding.Signed16,
            "s24le" or "s24be" => SampleEncoding.Signed24,
            "s32le" or "s32be" => SampleEncoding.Signed32,
            "f32le" or "f32be" => SampleEncoding.SinglePrecision,
            "f64le" or "f64be" => SampleEncoding.DoublePrecision,
            "mulaw" or "ulaw" => SampleEncoding.MuLaw,
            "alaw" => SampleEncoding.ALaw,
            _ => null,
        };
        return (TextFile.Count(parts[0]), encoding, TextFile.Count(parts.ElementAtOrDefault(2) ?? "1"), parts.Length) is
            ( >= Limits.LowestRate and <= Limits.HighestRate and long rate, { } known,
                >= 1 and <= Limits.Channels and long channels, <= 3)
            ? new((int)rate, known, BigEndian: name.EndsWith("be", StringComparison.Ordinal), (int)channels)
            : throw new AsrException(
                $"--raw {layout} is not a layout. Give RATE[:ENCODING[:CHANNELS]], such as 16000 or 8000:s16be.");
    }
}
