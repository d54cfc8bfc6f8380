using System.CommandLine;
using AsrEngine.Cli.Results;
using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class AlignCommand : ToolCommand
{
    private const string TextGridExtension = ".TextGrid";

    private readonly ModelOptions _model = new();
    private readonly Argument<string> _corpus = new("DATA") { Description = DataOptions.DataHelp };
    private readonly Option<string> _format = new("--format") { Description = "Default: ctm." };
    private readonly Option<bool> _phones =
        new("--phones") { Description = "List phones in CTM, not words. The other formats have both." };
    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "Write to a file. For TextGrids, a folder that gets one for each utterance, unless it ends in .TextGrid.",
        HelpName = "FILE",
    };

    private readonly Option<double?> _beam = new("--beam")
    {
        Description = "The first beam to try. Default: the model's.",
        HelpName = "X",
    };

    private readonly Option<bool> _recordingTimes = ResultFiles.RecordingTimes();
    private readonly DataOptions _data = new();

    public AlignCommand()
        : base("align", "Find the times of the words and phones of transcripts.")
    {
        _format.AcceptOnlyFromAmong("ctm", "textgrid", "mlf", "json");
        Takes([.. _model.Symbols, _corpus, _format, _phones, _recordingTimes, _output, _beam, .. _data.Symbols]);
    }

    protected override ExitCode Run(Invocation call)
    {
        SpeechModel model = _model.Load(call);
        Corpus corpus = _data.Read(call, call.Get(_corpus));
        (string format, string? output) = (call.Get(_format) ?? "ctm", call.Get(_output));
        bool byRecording = call.Get(_recordingTimes);
        string[] names = [.. corpus.Select(utterance => byRecording ? utterance.Place!.Recording : utterance.Id).Distinct()];
        bool fillsFolder = format == "textgrid" && output is not (null or "-")
            && (names.Length > 1 || !output.EndsWith(TextGridExtension, StringComparison.OrdinalIgnoreCase));
        if (format == "textgrid" && !fillsFolder && names.Length > 1)
        {
            throw new AsrException("A TextGrid holds one recording. Give -o a folder, and each will get its own file.");
        }

        Dictionary<string, string> files =
            fillsFolder ? ResultFiles.ClaimEach(output!, TextGridExtension, FileKind.Results, names) : [];
        call.Claim(fillsFolder ? null : output, FileKind.Results);
        SpeechRecognizer recognizer = new(model, _model.Get(call) with { Search = call.Typed(model.Search with { }) });
        if (corpus.Any(utterance => utterance.Words is null))
        {
            call.Log.LogWarning("Some recordings have no transcript. Give them with --text FILE.");
        }

        IReadOnlyList<Recognition> results = recognizer.Align(corpus, call.Log, call.Cancellation);
        double frameSeconds = model.FrontEnd.FrameSeconds;
        Passage[] passages = Passage.Of(corpus, results, byRecording, namesChannels: format == "ctm");
        var grids = passages.Where(passage => passage.Result.Error is null).GroupBy(
            passage => passage.Name,
            (name, together) => (Name: files.GetValueOrDefault(name, ""),
                Write: (Action<TextWriter>)(writer => TextGridWriter.Write(writer, [.. together], frameSeconds))));
        return ResultFiles.Deliver(call, results, ifAllFail: ExitCode.SomeFailed, () =>
        {
            if (fillsFolder)
            {
                ResultFiles.WriteEach(output!, grids);
            }
            else
            {
                call.WriteResults(output, format == "textgrid" ? grids.Single().Write : writer =>
                    new ResultWriter(writer, frameSeconds) { ListsPhones = call.Get(_phones) }.Write(format, passages));
            }
        });
    }
}
