using System.CommandLine;
using AsrEngine.Cli.Results;
using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Experiments.Cluster;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class DecodeCommand : ToolCommand
{
    private readonly ModelOptions _model = new();
    private readonly Argument<string[]> _inputs = new("INPUT")
    {
        Description = DataOptions.InputHelp,
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> _grammar = new("--grammar")
    {
        Description = "A JSGF or SRGS grammar, or an SLF word network. Default: any of the model's words, in any order.",
        HelpName = "FILE",
    };

    private readonly Option<string> _rule = new("--rule")
    {
        Description = "The rule to use. Default: the root rule, or else all the public ones.",
        HelpName = "NAME",
    };

    private readonly Option<string> _languageModel = new("--lm") { Description = "An ARPA or Sphinx n-gram.", HelpName = "FILE" };
    private readonly Option<string> _format = new("--format")
    {
        Description = "Default: text, a line for each utterance with its id and words. ctm and json have times and confidences.",
    };

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "Write the results to a file.",
        HelpName = "FILE",
    };

    private readonly Option<double> _reject = new("--reject-below")
    {
        Description = "Give no words for an utterance that is less likely than this to be right. 0.5 suits commands.",
        HelpName = "X",
    };

    private readonly Option<VerificationMode> _verify = new("--verify")
    {
        Description = "Reject words made of noise. Default: auto, which checks streams, and files that may hold no speech.",
        HelpName = "auto|always|off",
    };

    private readonly Option<int> _nBest = new("--nbest")
    {
        Description = "List the N best sentences (text, trn or json).",
        HelpName = "N",
    };

    private readonly Option<string> _lattices = new("--lattices")
    {
        Description = "Write a lattice, ID.slf, for each utterance.",
        HelpName = "DIR",
    };

    private readonly Option<double?> _latticeBeam = new("--lattice-beam")
    {
        Description = "Lattices and N-best lists keep the paths within this of the best. Default: 100.",
        HelpName = "X",
    };

    private readonly Option<double?> _beam = new("--beam")
    {
        Description = "Wider is slower and makes fewer search errors. Default: the model's.",
        HelpName = "X",
    };

    private readonly Option<int?> _maxActive = new("--max-active")
    {
        Description = "The most tokens kept at a frame.",
        HelpName = "N",
    };

    private readonly Option<double?> _languageWeight = new("--lm-weight")
    {
        Description = "The weight of the grammar or language model.",
        HelpName = "X",
    };

    private readonly Option<double?> _wordPenalty = new("--word-penalty")
    {
        Description = "Raise it against insertions, lower it against deletions.",
        HelpName = "X",
    };

    private readonly Option<bool> _recordingTimes = ResultFiles.RecordingTimes();
    private readonly LiveDecoding _live = new();
    private readonly DataOptions _data = new();
    private readonly SlurmOptions _slurm = new();

    public DecodeCommand()
        : base("decode", "Recognise speech.")
    {
        _format.AcceptOnlyFromAmong("text", "trn", "ctm", "json", "mlf");
        Takes(
        [
            .. _model.Symbols, _inputs, _grammar, _rule, _languageModel, _format, _recordingTimes, _output, _reject,
            _verify, .. _live.Symbols, _nBest, _lattices, _latticeBeam, _beam, _maxActive, _languageWeight, _wordPenalty,
            .. _data.AudioSymbols, .. _slurm.All,
        ]);
    }

    protected override ExitCode Run(Invocation call)
    {
        (string[] inputs, string format, string? output) = (call.Get(_inputs), call.Get(_format) ?? "text", call.Get(_output));
        if (call.Get(_nBest) < 0 || (call.Get(_nBest) > 0 && format is "ctm" or "mlf"))
        {
            throw new AsrException("--nbest needs a number above 0, and --format text, trn or json.");
        }

        if (call.Get(_nBest) > 0 && call.Get(_recordingTimes) && format != "json")
        {
            throw new AsrException("An N-best list is for one utterance. Drop --recording-times, or add --format json.");
        }

        LiveOptions? live = _live.Get(call, inputs, format);
        if (live is not null && call.Get(_lattices) is not null)
        {
            throw new AsrException("Lattices are written for whole files. Drop --lattices or --live.");
        }

        call.Claim(output, FileKind.Results);
        SpeechRecognizer recognizer = CreateRecognizer(call);
        double frameSeconds = recognizer.Model.FrontEnd.FrameSeconds;
        if (live is not null)
        {
            LiveDecoding.Listen(call, recognizer, inputs[0], live, _data.Get(call), format, passages => call.WriteLiveResults(
                output, writer => new ResultWriter(writer, frameSeconds) { IsLive = true }.Write(format, passages)));
            return ExitCode.Done;
        }

        Corpus corpus = _data.Read(call, inputs);
        string? lattices = call.Get(_lattices);
        Dictionary<string, string> latticeFiles =
            lattices is null ? [] : ResultFiles.ClaimEach(lattices, ".slf", FileKind.Lattice, corpus.Select(each => each.Id));
        using SharedWork? cluster = _slurm.Open(call, [corpus]);
        IReadOnlyList<Recognition> decoded =
            cluster is null ? Recognize(corpus) : ClusterDecoding.Recognize(cluster, corpus, Recognize);
        WarnOfPartial(decoded, call.Log);
        if (decoded.Where(result => result.IsRejected).Select(result => result.Id).ToArray() is [_, ..] rejected)
        {
            call.Log.LogInformation(
                "Rejected {Count} of {Total}: {Ids}.", rejected.Length, decoded.Count, Listing.Some(rejected));
        }

        Passage[] placed = Passage.Of(corpus, decoded, call.Get(_recordingTimes), namesChannels: format == "ctm");
        ExitCode outcome = ResultFiles.Deliver(call, decoded, ifAllFail: ExitCode.BadInput, () =>
            call.WriteResults(output, writer => new ResultWriter(writer, frameSeconds).Write(format, placed)));
        cluster?.CleanUp();
        return outcome;

        IReadOnlyList<Recognition> Recognize(Corpus part)
        {
            IReadOnlyList<Recognition> results = recognizer.Recognize(part, call.Log, call.Cancellation);
            if (lattices is not null)
            {
                (string, Action<TextWriter>) File(Recognition result) => (latticeFiles[result.Id], result.Lattice!.Save);
                ResultFiles.WriteEach(lattices, results.Where(result => result.Error is null).Select(File));
            }

            return results;
        }
    }

    private static void WarnOfPartial(IReadOnlyList<Recognition> results, ILogger log)
    {
        string[] ids = [.. results.Where(result => result is { IsComplete: false, Error: null }).Select(result => result.Id)];
        if (ids.Length > 0)
        {
            log.LogWarning(
                "The result is partial for {Count} of {Total}: {Ids}. The audio ends in mid-sentence, or no sentence fits it. "
                + "--format json marks each one.",
                ids.Length, results.Count, Listing.Some(ids));
        }
    }

    private SpeechRecognizer CreateRecognizer(Invocation call)
    {
        SpeechModel model = _model.Load(call);
        SpeechGrammar? grammar = (call.Get(_grammar), call.Get(_languageModel), call.Get(_rule)) switch
        {
            (not null, not null, _) => throw new AsrException("Give --grammar or --lm, not both."),
            ({ } path, _, var rule) => SpeechGrammar.Load(path, rule),
            (_, _, not null) => throw new AsrException("--rule names a rule of a grammar. Add --grammar FILE."),
            (_, { } path, _) => SpeechGrammar.Load(path),
            _ => null,
        };
        return new(model, _model.Get(call) with
        {
            Grammar = grammar,
            Search = call.Typed(model.SearchFor(grammar) with { }),
            Confidences = call.Get(_format) is "ctm" or "json" || call.Get(_lattices) is not null,
            Alternatives = call.Get(_nBest),
            LatticeBeam = call.Get(_latticeBeam) ?? new RecognizerOptions().LatticeBeam,
            Verification = call.Get(_verify),
            RejectBelow = call.Get(_reject),
        });
    }
}
