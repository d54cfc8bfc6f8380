using System.Text.RegularExpressions;
using AsrEngine.Data.Mixing;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

/// <summary>The half of each noise that the names of paths suggest. Nothing in audio says whether it is for testing.</summary>
internal sealed partial class NamedHalf
{
    // The paths' own names come before those of their folders.
    private readonly (string Name, bool IsTest)[] _hints;

    public NamedHalf(params string[] paths) => _hints =
    [
        .. from path in paths
           from step in path.Split(['/', '\\'], StringSplitOptions.RemoveEmptyEntries).Reverse().Take(2).Index()
           let use = Use().Match(step.Item)
           where use.Success
           orderby step.Index
           select (step.Item, use.Groups["test"].Success),
    ];

    public NoisePart Part => _hints is [{ IsTest: true }, ..] ? NoisePart.SecondHalf : NoisePart.FirstHalf;

    /// <summary>A wrong guess lets a test hear the noise of training, so a doubtful one is a warning.</summary>
    public void Explain(ILogger log)
    {
        bool agree = _hints.DistinctBy(hint => hint.IsTest).Count() == 1;
        log.Log(
            agree ? LogLevel.Information : LogLevel.Warning,
            "This has the {Half} of each noise, {Reason}. --half chooses another.",
            Part == NoisePart.FirstHalf ? "first half" : "second half",
            _hints is [var (name, isTest), ..]
                ? $"since '{name}' sounds like {(isTest ? "a test" : "training")}"
                    + (agree ? "" : ", though another name does not")
                : "which is for training, since no name says what the speech is for");
    }

    [GeneratedRegex("(?<![a-z])(train|(?<test>test|eval|held[-_]?out))", RegexOptions.IgnoreCase)]
    private static partial Regex Use();
}
