using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class SpotCommand : ToolCommand
{
    private readonly ModelOptions _model = new();
    private readonly Argument<string[]> _inputs = new("INPUT")
    {
        Description = "Audio files, folders or lists of them, or - for standard input.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string[]> _keywords = new("--keyword")
    {
        Description = "The phrases to find, each in quotes. One may have its own threshold, as in \"smart mirror=0.9\".",
        HelpName = "PHRASE...",
        AllowMultipleArgumentsPerToken = true,
        Required = true,
    };

    private readonly Option<double?> _threshold = new("--threshold")
    {
        Description = "The least score of a detection, from 0 to 1. Default: 0.5.",
        HelpName = "X",
    };

    private readonly Option<bool> _live = new("--live")
    {
        Description = "Listen to one stream, such as - from a microphone, and write each detection at once.",
    };

    private readonly Option<string> _output = new("--output", "-o") { Description = "Write to a file.", HelpName = "FILE" };
    private readonly DataOptions _data = new();

    public SpotCommand()
        : base("spot", "Find phrases in speech. A line for each: id, start, end, score and phrase.") =>
        Takes([.. _model.Symbols, _inputs, _keywords, _threshold, _live, _output, .. _data.AudioSymbols]);

    protected override ExitCode Run(Invocation call)
    {
        (string[] inputs, string? output) = (call.Get(_inputs), call.Get(_output));
        if (call.Get(_live))
        {
            LiveDecoding.RequireOneStream(inputs);
        }

        call.Claim(output, FileKind.Results);
        KeywordSpotter spotter = new(
            _model.Load(call),
            call.Required(_keywords).Select(text => Parse(text, call.Get(_threshold))),
            _model.Get(call));
        if (!call.Get(_live))
        {
            return SpotAll(call, spotter, _data.Read(call, inputs), output);
        }

        LiveDecoding.Open(call, inputs[0], _data.Get(call), (id, audio) => call.WriteLiveResults(
            output, writer => Write(writer, id, spotter.Listen(audio.Rate).Read(audio, CancellationToken.None))));
        return ExitCode.Done;
    }

    private static Keyword Parse(string text, double? threshold)
    {
        string[] parts = text.Split('=', 2);
        Keyword keyword = new(string.Join(' ', TextFile.Words(parts[0])));
        return keyword with
        {
            Threshold = parts is [_, var own] ? TextFile.Number(own) ?? double.NaN : threshold ?? keyword.Threshold,
        };
    }

    private static ExitCode SpotAll(Invocation call, KeywordSpotter spotter, Corpus corpus, string? output)
    {
        int done = 0;
        (IReadOnlyList<Detection> Found, string? Error) Spot(Utterance utterance)
        {
            try
            {
                return (spotter.Spot(utterance, call.Cancellation), null);
            }
            catch (AsrException failure)
            {
                return ([], failure.Message);
            }
            finally
            {
                call.Log.Report(new("Spotting", Interlocked.Increment(ref done), corpus.Count));
            }
        }

        var results = Workers.Map(corpus, call.Threads, Spot, call.Cancellation);
        string[] errors = [.. results.Select(result => result.Error).OfType<string>()];
        Array.ForEach(errors, error => call.Log.LogError("{Error}", error));
        if (errors.Length == results.Length)
        {
            return ExitCode.BadInput;
        }

        call.WriteResults(output, writer =>
        {
            foreach (var (utterance, result) in corpus.Zip(results))
            {
                Write(writer, utterance.Id, result.Found);
            }
        });
        return errors.Length > 0 ? ExitCode.SomeFailed : ExitCode.Done;
    }

    // Scores have many digits, since the thresholds that matter lie near 1.
    private static void Write(TextWriter writer, string id, IEnumerable<Detection> detections)
    {
        foreach ((string phrase, TimeSpan start, TimeSpan end, double score) in detections)
        {
            writer.WriteLine(
                FormattableString.Invariant($"{id} {start.TotalSeconds:F2} {end.TotalSeconds:F2} {score:F6} {phrase}"));
        }
    }
}
