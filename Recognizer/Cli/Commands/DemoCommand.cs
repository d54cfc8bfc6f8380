using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Experiments;
using AsrEngine.Experiments.Recipes;

namespace AsrEngine.Cli.Commands;

internal sealed class DemoCommand : ToolCommand
{
    private readonly Option<string> _output =
        ExperimentOptions.Folder("Keep the report, the models and the hypotheses here.", required: false);

    public DemoCommand()
        : base("demo", "Train on synthetic digits, add noise, and compare methods. It needs no download.") => Takes(_output);

    protected override ExitCode Run(Invocation call)
    {
        string? kept = call.Get(_output);
        string folder = kept ?? Directory.CreateTempSubdirectory("asr-demo-").FullName;
        try
        {
            ComparisonOptions options = new() { Report = kept is not null, Threads = call.Threads, Logger = call.Log };
            var results = Comparison.Run(Recipe.BuiltIn("demo"), folder, options, call.Log, call.Cancellation);
            return CompareCommand.Show(call, results, kept is null ? null : Path.Combine(kept, "report.html"));
        }
        finally
        {
            if (kept is null)
            {
                Directory.Delete(folder, recursive: true);
            }
        }
    }
}
