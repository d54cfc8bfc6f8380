using System.CommandLine;
using AsrEngine.Cli.Results;
using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Lattices;
using AsrEngine.Experiments.Cluster;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class DecodeCommand : ToolCommand
{
    private readonly Argument<string> _model = new("MODEL") { Description = "A model file." };
    private readonly Argument<string[]> _inputs = new("INPUT")
    {
        Description = "Audio files, corpora, or - for standard input.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> _method = new("--method")
    {
        Description = "Methods to add to the model's chain, or new options for its own. A leading 'raw' drops its chain.",
        HelpName = "CHAIN",
    };

    private readonly Option<string> _grammar = new("--grammar", "--lm")
    {
        Description = "A JSGF grammar, an SLF word network or an ARPA language model. Default: a loop over the model's words.",
        HelpName = "FILE",
    };

    private readonly Option<string> _rule = new("--rule") { Description = "The JSGF rule. Default: all public rules.", HelpName = "NAME" };
    private readonly Option<string> _format = new("--format") { Description = "Default: text. ctm and json have confidences." };
    private readonly Option<int> _nBest = new("--nbest") { Description = "List the N best sentences (text, trn or json).", HelpName = "N" };
    private readonly Option<string> _lattices = new("--lattices") { Description = "Write a lattice, ID.slf, for each utterance.", HelpName = "DIR" };
    private readonly Option<double?> _latticeBeam = new("--lattice-beam")
    {
        Description = "Lattices and N-best lists keep the paths within this of the best. Default: 100.",
        HelpName = "X",
    };

    private readonly Option<string> _lexicon = new("--lexicon") { Description = "A pronouncing dictionary in place of the model's.", HelpName = "FILE" };
    private readonly Option<string> _output = new("--output", "-o") { Description = "Write the results to a file.", HelpName = "FILE" };
    private readonly Option<double?> _beam = new("--beam") { Description = "Wider is slower and makes fewer search errors. Default: the model's.", HelpName = "X" };
    private readonly Option<int?> _maxActive = new("--max-active") { Description = "The most tokens kept at a frame.", HelpName = "N" };
    private readonly Option<double?> _languageWeight = new("--lm-weight") { Description = "The weight of the grammar or language model.", HelpName = "X" };
    private readonly Option<double?> _wordPenalty = new("--word-penalty") { Description = "Raise it against insertions, lower it against deletions.", HelpName = "X" };
    private readonly DataOptions _data = new();
    private readonly SlurmOptions _slurm = new();

    public DecodeCommand()
        : base("decode", "Recognise speech.")
    {
        _format.AcceptOnlyFromAmong("text", "trn", "ctm", "json", "mlf");
        Takes([_model, _inputs, _method, _grammar, _rule, _lexicon, _format, _output, _nBest, _lattices, _latticeBeam,
            _beam, _maxActive, _languageWeight, _wordPenalty, .. _data.AudioSymbols, .. _slurm.All]);
    }

    protected override ExitCode Run(Invocation call)
    {
        string format = call.Get(_format) ?? "text";
        if (call.Get(_nBest) < 0 || (call.Get(_nBest) > 0 && format is "ctm" or "mlf"))
        {
            throw new AsrException("--nbest needs a number above 0, and --format text, trn or json.");
        }

        SpeechModel model = SpeechModel.Load(call.Get(_model));
        SearchOptions search = model.Contents.Search;
        SpeechRecognizer recognizer = new(model, new()
        {
            Method = call.Get(_method),
            LexiconPath = call.Get(_lexicon),
            GrammarPath = call.Get(_grammar),
            Rule = call.Get(_rule),
            Confidences = format is "ctm" or "json" || call.Get(_lattices) is not null,
            Alternatives = call.Get(_nBest),
            LatticeBeam = call.Get(_latticeBeam) ?? new RecognizerOptions().LatticeBeam,
            Search = new()
            {
                Beam = call.Get(_beam) ?? search.Beam,
                MaxActive = call.Get(_maxActive) ?? search.MaxActive,
                LanguageWeight = call.Get(_languageWeight) ?? search.LanguageWeight,
                WordPenalty = call.Get(_wordPenalty) ?? search.WordPenalty,
            },
            Threads = call.Threads,
            Logger = call.Log,
        });
        double frameSeconds = model.FrontEnd.FrameSeconds;
        Corpus corpus = _data.Read(call, call.Get(_inputs));
        return _slurm.Run(call, [corpus], cluster =>
        {
            IReadOnlyList<Recognition> results = cluster is null ? Recognize(corpus) : ClusterDecoding.Recognize(cluster, corpus, Recognize);
            foreach (Recognition result in results.Where(result => result is { IsComplete: false, Error: null }))
            {
                call.Log.LogWarning("{Id}: the result is partial. The audio ends in mid-sentence, or no sentence fits it.", result.Id);
            }

            return ResultFiles.Deliver(call, results, () =>
                call.WriteResults(call.Get(_output), writer => new ResultWriter(writer, frameSeconds).Write(format, results)));
        });

        IReadOnlyList<Recognition> Recognize(Corpus part)
        {
            IReadOnlyList<Recognition> results = recognizer.Recognize(part, call.Log, call.Cancellation);
            if (call.Get(_lattices) is { } folder)
            {
                ResultFiles.WriteEach(
                    folder, ".slf", results, (writer, result) => LatticeFile.Write(writer, result.Hypothesis!.Lattice!, result.Id, frameSeconds));
            }

            return results;
        }
    }
}
