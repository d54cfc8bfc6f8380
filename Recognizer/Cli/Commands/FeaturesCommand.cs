using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features;
using AsrEngine.Data.Htk;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Inputs;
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
    private readonly DataOptions _data = new();

    public FeaturesCommand()
        : base("features", "Compute features, or convert them to another format.") =>
        Takes([_inputs, _output, _format, _compress, _model, _config, _method, .. _data.AudioSymbols]);

    protected override ExitCode Run(Invocation call)
    {
        string output = call.Required(_output);
        FeatureFormat format = call.Get(_format) ?? FeatureWriter.FormatFor(output);
        if (output == "-" || (call.Get(_compress) && format != FeatureFormat.Htk))
        {
            throw new AsrException(
                output == "-" ? "Features are written to files. Give -o a path." : "--compress is for HTK files only.");
        }

        Corpus corpus = _data.Read(call, call.Get(_inputs));
        bool single = corpus.Count == 1 && !Directory.Exists(output);
        FeatureWriter.Claim(format, output, corpus.Select(utterance => utterance.Id), single);
        bool onlyConverts = corpus.All(utterance => utterance.Source is FeatureSource)
            && (call.Get(_model) ?? call.Get(_config) ?? call.Get(_method)) is null;
        HtkHeader? header = onlyConverts ? FeatureFile.HeaderOf(corpus[0].Source.Origin) : null;
        (FeatureExtractor? extractor, HtkKind kind) = onlyConverts
            ? (null, header?.Kind ?? HtkKind.User)
            : FrontEnd(call, corpus);
        double step = header?.Period / HtkHeader.TicksPerSecond ?? (extractor?.Options ?? new()).FrameSeconds;
        List<AsrException> failures = [];
        FeatureWriter writer = new(format, kind.With('C', call.Get(_compress)).With('K', call.Get(_compress)), step);
        writer.Write(output, Extract(corpus, extractor, failures, call), single);
        failures.ForEach(failure => call.Log.LogError("{Error}", failure.Message));
        call.Log.LogInformation("Wrote the features of {Count} utterances to {Path}.", corpus.Count - failures.Count, output);
        return failures.Count > 0 ? ExitCode.SomeFailed : ExitCode.Done;
    }

    /// <summary>Works on a few groups at a time, so that memory does not grow with the corpus.</summary>
    private static IEnumerable<(string, FrameMatrix)> Extract(
        Corpus corpus, FeatureExtractor? extractor, List<AsrException> failures, Invocation call)
    {
        (IEnumerable<(string, FrameMatrix)> Made, List<AsrException> Failed) Attempt(Utterance[] group)
        {
            if (extractor is not null)
            {
                List<AsrException> failed = [];
                IReadOnlyList<UtteranceFeatures> made = extractor.ExtractReadable(group, (_, failure) => failed.Add(failure));
                return (made.Select(features => (features.Id, features.Vectors)), failed);
            }

            try
            {
                return ([(group[0].Id, ((FeatureSource)group[0].Source).Read())], []);
            }
            catch (InputException failure)
            {
                return ([], [failure]);
            }
        }

        int done = 0;
        foreach (Utterance[][] batch in corpus.Groups(extractor?.PoolsSpeaker ?? false).Chunk(8 * call.Threads))
        {
            foreach (var (made, failed) in Workers.Map(batch, call.Threads, Attempt, call.Cancellation))
            {
                failures.AddRange(failed);
                foreach (var utterance in made)
                {
                    yield return utterance;
                }
            }

            call.Log.Report(new("Computing features", done += batch.Sum(group => group.Length), corpus.Count));
        }

        if (failures.Count == corpus.Count)
        {
            throw failures[0];
        }
    }

    private (FeatureExtractor, HtkKind) FrontEnd(Invocation call, Corpus corpus)
    {
        Chain chain;
        FeatureExtractor extractor;
        if (call.Get(_model) is { } path)
        {
            ModelContents model = call.Get(_config) is null
                ? SpeechModel.Load(path).Contents
                : throw new AsrException("A model has its own front end. Give --model or --config, not both.");
            chain = ChainRules.ForDecoding(model, call.Get(_method), MethodCatalogue.BuiltIn);
            extractor = new AttachedChain(model, chain, call.Log).Extractor;
        }
        else
        {
            FrontEndOptions options =
                DefaultFrontEnd.For(corpus, call.Get(_config) is null ? DefaultFrontEnd.HighestUsefulRate : 192_000, call.Log);
            chain = Chain.Parse(call.Get(_method) ?? "none", MethodCatalogue.BuiltIn);
            if (call.Get(_config) is { } config)
            {
                (options, HtkKind target) = HtkFrontEnd.Read(config, options.Rate, call.Log);
                chain = target.Has('Z') ? Chain.Parse("cms", MethodCatalogue.BuiltIn).Extend(chain) : chain;
            }

            ChainRules.CheckFeatures(chain, options, "The front end");
            extractor = new(options, chain.Steps.SelectMany(step => Stages(step, options, call.Log)));
        }

        // Only plain features have a name in HTK.
        HtkKind kind = chain.Steps.Where(step => step.IsStage).Select(step => step.Name).ToArray() switch
        {
            [] => HtkFrontEnd.KindOf(extractor.Options),
            ["cms"] => HtkFrontEnd.KindOf(extractor.Options).With('Z'),
            _ => HtkKind.User,
        };
        return (extractor, kind);
    }

    private static List<FrontEndStage> Stages(ChainStep step, FrontEndOptions options, ILogger log)
    {
        AsrException refusal = new(step.IsStage
            ? $"{step.Name} is fitted in training. Give a model that was trained with it: --model MODEL"
            : $"{step.Name} works against the HMMs while decoding, so it has no features to write.");
        AttachContext context = new(step.Name, "The front end", null, () => throw refusal)
        {
            Settings = step.Settings,
            FrontEnd = options,
            Logger = log,
        };
        (step.IsStage && !step.Needs(MethodNeeds.Fitting) ? step.Method : throw refusal).Attach(context);
        return context.Stages;
    }
}
