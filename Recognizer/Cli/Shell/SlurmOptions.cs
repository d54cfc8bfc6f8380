using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using System.Runtime.InteropServices;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Experiments.Caching;
using AsrEngine.Experiments.Cluster;

namespace AsrEngine.Cli.Shell;

/// <summary>The options that send a command's work to Slurm, and the hidden one by which its tasks know themselves.</summary>
internal sealed class SlurmOptions
{
    private const int DefaultTasks = 64;

    private readonly Option<bool> _slurm = new("--slurm") { Description = "Do the work as Slurm job arrays. A rerun resumes." };
    private readonly Option<string[]> _sbatch = new("--sbatch")
    {
        Description = "An option for sbatch, such as partition=short or cpus-per-task=4. Repeat it for more.",
        HelpName = "NAME=VALUE",
    };

    private readonly Option<int?> _tasks = new("--slurm-tasks")
    {
        Description = "The most tasks in an array. Default: 64.",
        HelpName = "N",
    };
    private readonly Option<string> _folder = new("--slurm-dir")
    {
        Description = "A folder that every node can write to. Default: the current one.",
        HelpName = "DIR",
    };

    private readonly Option<string> _assignment = new("--slurm-step") { Hidden = true };

    public Option[] All => [_slurm, _sbatch, _tasks, _folder, _assignment];

    /// <summary>The work on the cluster, as the user's process or one of its tasks sees it. Null for a local run.</summary>
    /// <param name="call">The command.</param>
    /// <param name="corpora">The speech that it reads. A rerun resumes only if that and the files named are unchanged.</param>
    /// <param name="files">Other files that it reads, such as those in a folder.</param>
    public SharedWork? Open(Invocation call, IEnumerable<Corpus> corpora, params IEnumerable<string> files)
    {
        if (call.Get(_assignment) is { } assignment)
        {
            return AsTask(call, assignment);
        }

        if (call.Get(_slurm))
        {
            return AsSubmitter(call, corpora, files);
        }

        return Array.Find(All, option => call.Parsed.GetResult(option) is { Implicit: false }) is { } idle
            ? throw new AsrException($"{idle.Name} needs --slurm.")
            : null;
    }

    /// <summary>The program and first arguments that start this very tool.</summary>
    private static string[] ThisTool()
    {
        string library = Path.Combine(AppContext.BaseDirectory, $"{typeof(Tool).Assembly.GetName().Name}.dll");
        string host = Path.GetFullPath(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..", "dotnet"));
        return File.Exists(library) && File.Exists(host) ? [host, library] : [Environment.ProcessPath!];
    }

    private SubmittedWork AsSubmitter(Invocation call, IEnumerable<Corpus> corpora, IEnumerable<string> files)
    {
        string[] arguments = [.. ArgumentsForTasks(call.Parsed)];
        if (call.Get(_tasks) < 1)
        {
            throw new AsrException("--slurm-tasks must be at least 1.");
        }

        if (call.Parsed.CommandResult.Tokens.Any(token => token.Value == "-"))
        {
            throw new AsrException("Slurm's tasks cannot read standard input. Save it to a file, or leave out --slurm.");
        }

        SbatchOptions sbatch = SbatchOptions.Parse(call.Get(_sbatch)!);
        string key = Fingerprint.Of(
        [
            typeof(Tool).Module.ModuleVersionId.ToString(),
            .. arguments.Select(argument => File.Exists(argument) ? argument + Fingerprint.OfFile(argument) : argument),
            .. corpora.Select(corpus => Fingerprint.OfCorpus(corpus, call.Threads)),
            .. files.Select(Fingerprint.OfFile),
        ]);
        string folder = Path.GetFullPath(Path.Combine(call.Get(_folder) ?? ".", $"asr-slurm-{key[..16]}"));
        string[] CommandFor(string step, int tasks) =>
            [.. ThisTool(), arguments[0], _folder.Name, folder, _assignment.Name, $"{step}/{tasks}", .. arguments[1..]];

        return new(folder, CommandFor, call.Log, call.Cancellation)
        {
            MostTasks = call.Get(_tasks) ?? DefaultTasks,
            Options = sbatch,
            Progress = call.Log,
        };
    }

    private AssignedWork AsTask(Invocation call, string assignment)
    {
        if (call.Get(_folder) is not { } folder || assignment.Split('/') is not [var step, var count]
            || !int.TryParse(count, CultureInfo.InvariantCulture, out int tasks) || tasks < 1
            || !int.TryParse(Environment.GetEnvironmentVariable("SLURM_ARRAY_TASK_ID"), out int task))
        {
            throw new AsrException($"{_assignment.Name} is for the tasks that --slurm submits.");
        }

        SharedWork.Refresh(folder);
        return new(folder, step, task, tasks);
    }

    /// <summary>The command line without the options that say only where and how loudly to run.</summary>
    private IEnumerable<string> ArgumentsForTasks(ParseResult parsed)
    {
        string[] local = [.. All.Select(option => option.Name), "--threads", "--quiet", "--verbose"];
        HashSet<Token> values = new(
            parsed.CommandResult.Children.OfType<OptionResult>()
                .Where(given => local.Contains(given.Option.Name)).SelectMany(given => given.Tokens),
            ReferenceEqualityComparer.Instance);
        return parsed.Tokens
            .Where(token => !values.Contains(token) && !(token.Type == TokenType.Option && local.Contains(token.Value)))
            .Select(token => token.Value);
    }
}
