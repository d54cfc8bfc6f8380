using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Compensation.FrontEnd.Subtraction;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class EnhanceCommand : ToolCommand
{
    private readonly Argument<string> _input = new("AUDIO") { Description = "An audio file, or - for standard input." };

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "The cleaned audio: a 16-bit WAV file of one channel, at the input's rate.",
        HelpName = "FILE",
        Required = true,
    };

    private readonly Option<double> _over = new("--over")
    {
        Description = "How many times the noise is taken away. More is quieter, and duller.",
        HelpName = "X",
        DefaultValueFactory = _ => Enhancer.Defaults.Over,
    };

    private readonly Option<double> _floor = new("--floor")
    {
        Description = "The least gain. Less is quieter, but leaves warbling tones.",
        HelpName = "X",
        DefaultValueFactory = _ => Enhancer.Defaults.Floor,
    };

    private readonly Option<SpectrumKind?> _domain = new("--domain")
    {
        Description = "What is subtracted. Default: power.",
        HelpName = "power|magnitude",
    };

    private readonly DataOptions _data = new();

    public EnhanceCommand()
        : base("enhance", "Take steady noise out of a recording, by spectral subtraction.") =>
        Takes([_input, _output, _over, _floor, _domain, .. _data.AudioSymbols]);

    protected override ExitCode Run(Invocation call)
    {
        SubtractionOptions options = new(call.Get(_over), call.Get(_floor), call.Get(_domain) ?? Enhancer.Defaults.Domain);
        string input = call.Get(_input), output = call.Required(_output);
        if (!output.EndsWith(".wav", StringComparison.OrdinalIgnoreCase))
        {
            throw new AsrException($"The cleaned audio is written as WAV, so '{output}' must end in .wav.");
        }

        call.Claim(output, FileKind.Audio);
        Utterance noisy = _data.Read(call, input) is [var only]
            ? only
            : throw new InputException(input, "is not one recording. Enhance audio files one at a time.");
        if (Enhancer.EnhanceToFile(noisy, output, options, call.Cancellation))
        {
            call.Log.LogInformation("The level is lowered, so that nothing clips.");
        }

        call.Log.LogInformation("Wrote {Path}.", output);
        return ExitCode.Done;
    }
}
