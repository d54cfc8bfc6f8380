using System.CommandLine;
using AsrEngine.Data.Mixing;

namespace AsrEngine.Cli.Commands;

/// <summary>The options that mix, corpus, compare and demo have in common.</summary>
internal static class ExperimentOptions
{
    public static Option<string> Folder(string description, bool required = true) =>
        new("--output", "-o") { Description = description, HelpName = "DIR", Required = required };

    public static Option<string[]> Many(string name, string helpName, string description) =>
        new(name) { Description = description, HelpName = $"{helpName}...", AllowMultipleArgumentsPerToken = true };

    public static Option<string> Half(string description) =>
        new Option<string>("--half") { Description = description }.AcceptOnlyFromAmong("first", "second", "both");

    public static NoisePart? PartOf(string? half) => half switch
    {
        "first" => NoisePart.FirstHalf,
        "second" => NoisePart.SecondHalf,
        "both" => NoisePart.Whole,
        _ => null,
    };

    public static Option<string> Corpora() => new("--corpora")
    {
        Description = "Where the public corpora are. Default: ASR_CORPORA, then the user's cache, then a download.",
        HelpName = "DIR",
    };

    public static Option<int?> Seed() =>
        new("--seed") { Description = "Another seed gives other strings and stretches of noise.", HelpName = "N" };
}
