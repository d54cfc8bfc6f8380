using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class FeaturesCommand : ToolCommand
{
    private readonly Argument<string[]> _inputs = new("INPUT")
    {
        Description = DataOptions.InputHelp,
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "The file to write. For several utterances as htk or npy, a folder.",
        HelpName = "FILE",
        Required = true,
    };

    private readonly Option<FeatureFormat?> _format = new("--format")
    {
        Description = "Default: npy for .npy, a Kaldi archive for .ark, one in text for .txt, and otherwise htk.",
        HelpName = "htk|npy|ark|text",
    };

    private readonly Option<bool> _compress = new("--compress") { Description = "Write HTK files compressed, with a checksum." };
    private readonly Option<string> _model = new("--model")
    {
        Description = "Use this model's front end and chain.",
        HelpName = "MODEL",
    };
    private readonly Option<string> _config = new("--config", "-C")
    {
        Description = "Follow this HCopy configuration.",
        HelpName = "FILE",
    };
    private readonly Option<string> _method = new("--method")
    {
        Description = "Front-end methods to apply, such as cmvn.",
        HelpName = "CHAIN",
    };
    private readonly Option<int?> _logMel = new("--log-mel")
    {
        Description = "Write this many log mel energies and no deltas. With --model, on its frames and without its chain.",
        HelpName = "BANDS",
    };
    private readonly DataOptions _data = new();

    public FeaturesCommand()
        : base("features", "Compute features, or convert them to another format.") =>
        Takes([_inputs, _output, _format, _compress, _model, _config, _method, _logMel, .. _data.AudioSymbols]);

    protected override ExitCode Run(Invocation call)
    {
        string output = call.Required(_output);
        if (output == "-")
        {
            throw new AsrException("Features are written to files. Give -o a path.");
        }

        Corpus corpus = _data.Read(call, call.Get(_inputs));
        FeatureFileOptions options = new() { Format = call.Get(_format), Compress = call.Get(_compress), Threads = call.Threads };
        IReadOnlyList<AsrException> failures = FeatureFile.Write(
            output, corpus, FrontEnd(call, corpus), options, new Counter(call.Log, corpus.Count), call.Cancellation);
        failures.ToList().ForEach(failure => call.Log.LogError("{Error}", failure.Message));
        call.Log.LogInformation("Wrote the features of {Count} utterances to {Path}.", corpus.Count - failures.Count, output);
        return failures.Count > 0 ? ExitCode.SomeFailed : ExitCode.Done;
    }

    private static FrontEndOptions LogMel(FrontEndOptions frontEnd, int bands) =>
        frontEnd with { Kind = FeatureKind.LogMel, Level = LevelFeature.C0, MelBands = bands, DeltaOrder = 0 };

    /// <summary>Null where ready-made features are only converted.</summary>
    private FeatureExtractor? FrontEnd(Invocation call, Corpus corpus) =>
        (call.Get(_model), call.Get(_config), call.Get(_method)) switch
        {
            (not null, not null, _) =>
                throw new AsrException("A model has its own front end. Give --model or --config, not both."),
            (_, not null, _) when call.Get(_logMel) is not null =>
                throw new AsrException("A configuration names its own kind of feature. Give --config or --log-mel, not both."),
            (var model, _, var method) when call.Get(_logMel) is { } bands => SpeechFeatures.For(
                LogMel(model is null ? DefaultFrontEnd.For(corpus, logger: call.Log) : SpeechModel.Load(model).FrontEnd, bands),
                method,
                logger: call.Log),
            ({ } model, _, var method) => SpeechFeatures.For(SpeechModel.Load(model), method, logger: call.Log),
            (_, { } config, var method) => SpeechFeatures.ForHtkConfig(
                config, DefaultFrontEnd.For(corpus, highestRate: 192_000, call.Log).Rate, method, logger: call.Log),
            (_, _, null) when corpus.IsReadyMade => null,
            (_, _, var method) => SpeechFeatures.For(DefaultFrontEnd.For(corpus, logger: call.Log), method, logger: call.Log),
        };

    private sealed class Counter(TerminalLog log, int total) : IProgress<int>
    {
        public void Report(int value) => log.Report(new("Computing features", value, total));
    }
}
