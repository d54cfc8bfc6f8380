using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using AsrEngine.Data.Htk;
using AsrEngine.Data.Models;
using AsrEngine.Experiments.Recipes;
using AsrEngine.Training.Hmms;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

/// <summary>
/// What <c>asr train --config</c> sets: TOML with the keys of a recipe's system, or a configuration for HTK's HCopy.
/// </summary>
internal sealed record TrainingConfig
{
    private const int HighestHtkRate = 48_000;

    public string? Method { get; private init; }

    public FrontEndOptions? FrontEnd { get; private init; }

    public HmmOptions Hmms { get; private init; } = new();

    private Overrides<SearchOptions>? Search { get; init; }

    public static TrainingConfig Read(string path, Corpus speech, ILogger logger)
    {
        if (!path.EndsWith(".toml", StringComparison.OrdinalIgnoreCase) && TextFile.Lines(path).Any(IsHtkSetting))
        {
            (FrontEndOptions frontEnd, HtkKind kind) =
                HtkFrontEnd.Read(path, DefaultFrontEnd.For(speech, HighestHtkRate).Rate, logger);
            return new() { FrontEnd = frontEnd, Method = kind.Has('Z') ? "cms" : null };
        }

        RecipeValue root = TomlTree.Parse(TextFile.Read(path), path);
        root.AllowOnly(["method", "front-end", .. Overrides<HmmOptions>.Keys, .. Overrides<SearchOptions>.Keys]);
        root["front-end"]?.AllowOnly(Overrides<FrontEndOptions>.Keys);
        root["method"]?.Check(() => ChainRules.Check(Chain.Parse(root["method"]!.Text, MethodCatalogue.BuiltIn)));
        if (root.Table.Count == 0)
        {
            throw new InputException(path, "sets nothing. Add a setting, such as gaussians = 4, or leave out --config.");
        }

        TrainingConfig config = new()
        {
            Method = root["method"]?.Text,
            FrontEnd = root["front-end"] is { } table
                ? new Overrides<FrontEndOptions>(table).ApplyTo(DefaultFrontEnd.For(speech))
                : null,
            Hmms = new Overrides<HmmOptions>(root).ApplyTo(new()),
            Search = new(root),
        };
        return (root["front-end"] ?? root).Checked(config.CheckFrontEnd).CheckRest(root);
    }

    /// <summary>The search settings that training chose, with the file's in their place.</summary>
    public SpeechModel ApplyTo(SpeechModel model) =>
        Search is null or { IsEmpty: true } ? model : model.WithSearch(Search.ApplyTo(model.Search with { }));

    // HTK's names are in capitals, as in "TARGETKIND = MFCC_0" and "HPARM: NUMCHANS = 23".
    private static bool IsHtkSetting(TextLine line) =>
        line.Text.Split('=') is [[>= 'A' and <= 'Z', ..] name, _, ..] && !name.Any(char.IsLower);

    private TrainingConfig CheckFrontEnd()
    {
        FrontEnd?.Validate();
        return this;
    }

    private TrainingConfig CheckRest(RecipeValue root) => root.Checked(() =>
    {
        Hmms.Validate();
        Search!.ApplyTo(new()).Validate();
        return this;
    });
}
