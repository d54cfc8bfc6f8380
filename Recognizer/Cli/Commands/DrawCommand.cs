using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Compensation.ModelSpace.Experts;
using AsrEngine.Compensation.ModelSpace.MissingData;
using AsrEngine.Data;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Experiments.Pictures;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class DrawCommand : ToolCommand
{
    private readonly ModelOptions _model = new();

    private readonly Argument<string?> _input = new("INPUT")
    {
        Description = "An audio file or a corpus. Not needed for the weights that a model was trained with.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "The picture, as .svg. For a mask, .csv gives its numbers.",
        HelpName = "FILE",
        Required = true,
    };

    private readonly Option<string> _id = new("--id") { Description = "The utterance. Default: the first.", HelpName = "ID" };
    private readonly DataOptions _data = new();

    public DrawCommand()
        : base("draw", "Draw a spectrogram with what the methods estimated and changed, or the weights of a model's experts.") =>
        Takes([.. _model.Symbols, _input, _output, _id, .. _data.AudioSymbols]);

    protected override ExitCode Run(Invocation call)
    {
        string output = call.Required(_output), extension = Path.GetExtension(output).ToLowerInvariant();
        if (extension is not (".svg" or ".csv") && output != "-")
        {
            throw new AsrException($"Pictures are SVG, so '{output}' must end in .svg, or in .csv for the numbers of a mask.");
        }

        call.Claim(output, extension == ".svg" ? FileKind.Picture : FileKind.Results);
        SpeechModel model = _model.Load(call);
        SpeechRecognizer recognizer = new(model, _model.Get(call));
        string? input = call.Parsed.GetValue(_input);

        // With no input, one frame of silence is enough for the chain to show its stored weights.
        Corpus corpus = input is not null
            ? _data.Read(call, input)
            : new("INPUT", [new("", new Waveform(new float[model.FrontEnd.WindowSamples], model.FrontEnd.Rate))]);
        string id = InspectCommand.Chosen(corpus, call.Get(_id)) ?? corpus[0].Id;

        // A mask is read back with a row for each frame of the whole recording.
        Findings found = Findings.Of(recognizer, corpus, id, everyFrame: extension == ".csv", call.Cancellation).First();
        if (found.Stretch is var (start, end))
        {
            call.Log.LogInformation(
                "Drawing the first stretch with words, from {Start:F2} to {End:F2} s. A segments file can give another.",
                start,
                end);
        }

        ExpertWeights? weights = found.Others.OfType<ExpertWeights>().FirstOrDefault();
        Action<TextWriter> write = (extension, found) switch
        {
            (not ".csv", _) when weights is not null && (input is null || found.Mel is null) =>
                writer => writer.Write(Figures.Of(weights)),
            _ when input is null =>
                throw new AsrException("This model has no experts' weights to draw. Give INPUT, for its spectrogram."),
            (".csv", { Reliability: { } mask }) => writer => MaskFile.Write(writer, new(mask)),
            (".csv", _) =>
                throw new AsrException("Only a mask is written as .csv. Use a model trained with missing-data, or -o FILE.svg."),
            (_, { Mel.Count: > 0 }) => writer => writer.Write(Figures.Of(found)),
            _ => throw new InputException(
                corpus.Name, $"'{id}' has no spectrogram to draw. Give audio that is longer than one frame."),
        };
        call.WriteResults(output, write);
        return ExitCode.Done;
    }
}
