using System.CommandLine;

namespace AsrEngine.Cli.Shell;

/// <summary>MODEL and what may be added to it, for every command that runs a model on speech.</summary>
internal sealed class ModelOptions
{
    private readonly Option<string> _method = new("--method")
    {
        Description = "Methods to add to the model's chain, or new options for its own. A leading 'raw' drops its chain.",
        HelpName = "CHAIN",
    };

    private readonly Option<string> _lexicon = new("--lexicon")
    {
        Description = "A pronouncing dictionary to add to the model's.",
        HelpName = "FILE",
    };

    private readonly Argument<string> _path = new("MODEL") { Description = "A model file, or builtin." };

    /// <summary>They go first, since MODEL is the first argument.</summary>
    public Symbol[] Symbols => [_path, _method, _lexicon];

    public SpeechModel Load(Invocation call) => SpeechModel.Load(call.Get(_path));

    public RecognizerOptions Get(Invocation call) =>
        new() { Method = call.Get(_method), LexiconPath = call.Get(_lexicon), Threads = call.Threads, Logger = call.Log };
}
