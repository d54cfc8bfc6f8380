using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Data.Mixing;
using AsrEngine.Data.Models;
using AsrEngine.Experiments.Cluster;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class TrainCommand : ToolCommand
{
    private readonly Argument<string> _data = new("DATA") { Description = DataOptions.DataHelp };
    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "The model file to write.",
        HelpName = "MODEL",
        Required = true,
    };

    private readonly Option<string> _method = new("--method")
    {
        Description = "A chain of methods; see 'asr methods'. Default: robust; cmllr with --from; cmvn for feature files.",
        HelpName = "CHAIN",
    };

    private readonly Option<string> _lexicon = new("--lexicon") { Description = "A pronouncing dictionary.", HelpName = "FILE" };
    private readonly Option<UnitKind?> _units = new("--units")
    {
        Description = "What each HMM stands for. Default: word, or triphone with a lexicon.",
        HelpName = "word|monophone|triphone",
    };

    private readonly Option<string> _noisy = new("--noisy")
    {
        Description = "Noisy speech. Stereo methods pair it with DATA by id.",
        HelpName = "DATA",
    };

    private readonly Option<HmmData> _hmmData = new("--hmm-data")
    {
        Description = "What the HMMs are trained on. Default: clean, which is DATA.",
        HelpName = "clean|noisy|mapped",
    };

    private readonly Option<string[]> _noise =
        ExperimentOptions.Many("--noise", "NOISE", $"Noises to mix in afresh on each round. Each is {NoiseFinder.Choices}.");

    private readonly Option<string> _half =
        ExperimentOptions.Half("The half of each noise to use. Default: the first, which leaves the second for tests.");

    private readonly Option<string[]> _rooms =
        ExperimentOptions.Many("--rooms", "FILE|FOLDER|SECONDS", "Rooms to mix in likewise: impulse responses, or decay times.");

    private readonly Option<string> _from = new("--from")
    {
        Description = "A model to adapt to DATA, or to add methods to.",
        HelpName = "MODEL",
    };

    private readonly Option<int?> _states = new("--states")
    {
        Description = "States in each word or phone. Default: to suit the data.",
        HelpName = "N",
    };

    private readonly Option<int?> _tiedStates = new("--tied-states")
    {
        Description = "The most states that all the triphones share. Default: to suit the data.",
        HelpName = "N",
    };

    private readonly Option<int?> _gaussians = new("--gaussians")
    {
        Description = "Gaussians in each state. Default: to suit the data.",
        HelpName = "N",
    };

    private readonly Option<bool> _skipUnknown = new("--skip-unknown-words")
    {
        Description = "Leave out utterances with words that the lexicon lacks.",
    };

    private readonly Option<bool> _guessUnknown = new("--guess-unknown-words")
    {
        Description = "Pronounce the words that the lexicon lacks from their spelling, which is learned from it.",
    };

    private readonly Option<string> _config = new("--config", "-C")
    {
        Description = "Front-end, HMM and search settings in TOML, or a configuration for HTK's HCopy. Options typed here win.",
        HelpName = "FILE",
    };

    private readonly DataOptions _reading = new();
    private readonly SlurmOptions _slurm = new();

    public TrainCommand()
        : base("train", "Train a model on transcribed speech, or adapt one.") =>
        Takes([_data, _output, _method, _lexicon, _units, _noisy, _hmmData, _noise, _half, _rooms, _from, _states, _tiedStates,
            _gaussians, _skipUnknown, _guessUnknown, _config, .. _reading.Symbols, .. _slurm.All]);

    protected override ExitCode Run(Invocation call)
    {
        call.Claim(call.Required(_output), FileKind.Model);
        string? checkpoint = AtomicFile.IsWrittenInPlace(call.Required(_output)) ? null : $"{call.Required(_output)}.checkpoint";
        CorpusOptions reading = _reading.Get(call);
        Corpus data = CorpusReader.Read(call.Get(_data), reading);
        TrainingConfig config = call.Get(_config) is { } path ? TrainingConfig.Read(path, data, call.Log) : new();
        TrainingOptions options = new()
        {
            FrontEnd = config.FrontEnd,
            Method = call.Get(_method) ?? config.Method,
            LexiconPath = call.Get(_lexicon),
            Noisy = call.Get(_noisy) is { } noisy ? CorpusReader.Read(noisy, reading) : null,
            Surroundings = new NoiseFinder(folder: "", call.Log).Surroundings(
                call.Get(_noise)!, ExperimentOptions.PartOf(call.Get(_half)) ?? NoisePart.FirstHalf, call.Get(_rooms)!),
            HmmData = call.Get(_hmmData),
            From = call.Get(_from) is { } from ? SpeechModel.Load(from) : null,
            Hmms = call.Typed(config.Hmms with { }),
            CheckpointPath = checkpoint,
            Threads = call.Threads,
            Logger = call.Log,
        };
        using SharedWork? cluster =
            _slurm.Open(call, options.Noisy is null ? [data] : [data, options.Noisy], options.Surroundings.Files);
        TrainingOptions placed = cluster is null ? options : options with { Shards = new ClusterShards(cluster) };
        config.ApplyTo(SpeechTrainer.Train(data, placed, call.Log, call.Cancellation)).Save(call.Required(_output));
        call.Log.LogInformation("Wrote {Path}.", call.Required(_output));
        if (File.Exists(checkpoint))
        {
            File.Delete(checkpoint);
        }

        cluster?.CleanUp();
        return ExitCode.Done;
    }
}
