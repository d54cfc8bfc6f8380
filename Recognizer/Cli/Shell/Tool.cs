using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using AsrEngine.Cli.Commands;
using AsrEngine.Data;

namespace AsrEngine.Cli.Shell;

/// <summary>The <c>asr</c> tool: finds the command, runs it, and turns a failure into one line and an exit code.</summary>
internal static class Tool
{
    // Built on demand, since start-up time counts and a run needs only one of them.
    private static readonly (string Name, Func<ToolCommand> Create)[] Commands =
    [
        ("demo", () => new DemoCommand()),
        ("score", () => new ScoreCommand()),
        ("train", () => new TrainCommand()),
        ("decode", () => new DecodeCommand()),
        ("spot", () => new SpotCommand()),
        ("align", () => new AlignCommand()),
        ("lm", () => new LmCommand()),
        ("pronounce", () => new PronounceCommand()),
        ("features", () => new FeaturesCommand()),
        ("targets", () => new TargetsCommand()),
        ("enhance", () => new EnhanceCommand()),
        ("inspect", () => new InspectCommand()),
        ("draw", () => new DrawCommand()),
        ("import", () => new ImportCommand()),
        ("export", () => new ExportCommand()),
        ("info", () => new InfoCommand()),
        ("mix", () => new MixCommand()),
        ("corpus", () => new CorpusCommand()),
        ("compare", () => new CompareCommand()),
        ("methods", () => new MethodsCommand()),
    ];

    public static int Run(string[] args, Terminal terminal, CancellationToken cancellation = default)
    {
        var named = Array.FindAll(Commands, command => args is [var first, ..] && first == command.Name);
        Command root = new("asr", "AsrEngine: train speech recognizers, and keep them working in noise. Start with 'asr demo'.")
        {
            new HelpOption { Recursive = true },
            new VersionOption(),
        };
        foreach (var (_, create) in named.Length > 0 ? named : Commands)
        {
            root.Subcommands.Add(create());
        }

        ParseResult parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
        try
        {
            CheckUsage(parsed, args);
            return parsed is { Action: null, CommandResult.Command: ToolCommand command }
                ? (int)command.Invoke(parsed, terminal, cancellation)
                : parsed.Invoke(
                    new() { Output = terminal.Output, Error = terminal.Error, EnableDefaultExceptionHandler = false });
        }
        catch (Exception failure) when (Explain(failure) is { } message)
        {
            terminal.Error.WriteLine($"error: {message}");
            return (int)ExitCode.BadInput;
        }
    }

    /// <summary>One line for a failure that is no fault of the program's, or else null.</summary>
    public static string? Explain(Exception failure) => failure switch
    {
        AggregateException or TypeInitializationException when failure.InnerException is { } first => Explain(first),
        OperationCanceledException => "Interrupted. No existing file was changed.",
        OutOfMemoryException => "Out of memory. Cut long recordings with a segments file, or lower --threads.",
        AsrException { ToolAdvice: { } advice } => $"{failure.Message} {advice}",
        AsrException or IOException or UnauthorizedAccessException => failure.Message,
        _ => null,
    };

    private static void CheckUsage(ParseResult parsed, string[] args)
    {
        Command command = parsed.CommandResult.Command;
        if (command is not ToolCommand && args is [var typed, ..] && !typed.StartsWith('-'))
        {
            string suggestion = Spelling.Suggest(typed, Commands.Select(known => known.Name));
            throw new AsrException($"There is no command '{typed}'.{suggestion} 'asr --help' lists them.");
        }

        // The parser would take a mistyped option for a file name.
        string help = command is ToolCommand ? $"See 'asr {command.Name} --help'." : "See 'asr --help'.";
        string[] known = [.. command.Options.Select(option => option.Name), "--help", "--version"];
        foreach (string arg in args.TakeWhile(arg => arg != "--").Where(arg => arg.StartsWith("--", StringComparison.Ordinal)))
        {
            string name = arg.Split('=', ':')[0];
            if (!known.Contains(name) && !command.Options.Any(option => option.Aliases.Contains(name)))
            {
                throw new AsrException($"There is no option '{name}'.{Spelling.Suggest(name, known)} {help}");
            }
        }

        foreach (OptionResult given in parsed.CommandResult.Children.OfType<OptionResult>())
        {
            CheckValues(given, command, help);
        }

        if (parsed.Errors.Count > 0)
        {
            throw new AsrException($"{parsed.Errors[0].Message.ReplaceLineEndings(" ").Replace('\t', ' ')} {help}");
        }
    }

    /// <summary>The parser would take the next option for a value, and a decimal comma for a thousands separator.</summary>
    private static void CheckValues(OptionResult given, Command command, string help)
    {
        Type type = Nullable.GetUnderlyingType(given.Option.ValueType) ?? given.Option.ValueType;
        foreach (string value in given.Tokens.Select(token => token.Value))
        {
            if (command.Options.Any(option => option.Name == value || option.Aliases.Contains(value)) || value == "--help")
            {
                throw new AsrException($"{given.Option.Name} needs a value, but {value} follows it. {help}");
            }

            if ((type == typeof(double) || type == typeof(int)) && value.Contains(','))
            {
                throw new AsrException(
                    $"{given.Option.Name} {value} has a comma. Write numbers with a decimal point, such as 0.5 or 1000.");
            }
        }
    }
}
