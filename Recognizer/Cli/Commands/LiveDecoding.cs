using System.CommandLine;
using AsrEngine.Cli.Results;
using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Files;
using AsrEngine.Data.Transcripts;

namespace AsrEngine.Cli.Commands;

/// <summary>The options and the work of <c>asr decode --live</c>.</summary>
internal sealed class LiveDecoding
{
    private readonly Option<bool> _live = new("--live")
    {
        Description = "Cut one stream, such as - from a microphone, at its pauses, and write each result at once.",
    };

    private readonly Option<double?> _endSilence = new("--end-silence")
    {
        Description = "With --live, the pause that ends an utterance. Default: 0.3.",
        HelpName = "SECONDS",
    };

    private readonly Option<bool> _partial = new("--partial")
    {
        Description = "With --live and JSON, write partial results too.",
    };

    public Symbol[] Symbols => [_live, _endSilence, _partial];

    /// <summary>The settings, or null if the run is not live.</summary>
    public LiveOptions? Get(Invocation call, string[] inputs, string format)
    {
        (bool isLive, bool partial, double? seconds) = (call.Get(_live), call.Get(_partial), call.Get(_endSilence));
        string? problem = !isLive ? (partial || seconds is not null ? "--partial and --end-silence need --live." : null)
            : partial && format != "json" ? "Only JSON can mark a result as partial. Add --format json."
            : null;
        if (problem is not null)
        {
            throw new AsrException(problem);
        }

        if (isLive)
        {
            RequireOneStream(inputs);
        }

        LiveOptions options = new() { PartialResults = partial };
        return !isLive ? null
            : seconds is { } given ? options with { EndSilence = TimeSpan.FromSeconds(given is > 0 and < 1e6 ? given : 0) }
            : options;
    }

    public static void RequireOneStream(string[] inputs)
    {
        if (inputs.Length > 1 || Directory.Exists(inputs[0]))
        {
            throw new AsrException("--live takes one stream: - or an audio file.");
        }
    }

    /// <summary>Gives a stream's name and audio. Ctrl-C is the usual way to end a live run, so it ends the stream.</summary>
    public static void Open(Invocation call, string path, AudioOptions reading, Action<string, AudioStream> listen)
    {
        (string origin, string name) = path == InputFile.StandardInput
            ? ("standard input", "stdin")
            : (path, UtteranceIds.FromPath(Path.GetFileName(path)));
        using Stream bytes = InputFile.Open(path);
        using AudioStream audio = AudioFile.Open(
            new ByteReader(origin, new BorrowedStream(bytes, call.Cancellation) { EndsWhenCancelled = true }), reading);
        listen(name, audio);
    }

    public static void Listen(
        Invocation call, SpeechRecognizer recognizer, string path, LiveOptions options, AudioOptions reading, string format,
        Action<IEnumerable<Passage>> write)
    {
        options.Validate();

        // CTM names the recording, since its times count from the start of that.
        Open(call, path, reading, (name, audio) => write(recognizer.Listen(audio.Rate, options)
            .Read(audio, CancellationToken.None)
            .Where(result => format == "json" || result.Words.Count > 0)
            .Select(result => result with { Id = format == "ctm" ? name : $"{name}-{result.Id.PadLeft(4, '0')}" })
            .Select(result => new Passage(result, result.Id, reading.Channel ?? 0))));
    }
}
