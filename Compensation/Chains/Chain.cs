using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data;
using AsrEngine.Decoding.Verification;

namespace AsrEngine.Compensation.Chains;

/// <summary>One method of a chain, with its settings.</summary>
internal sealed record ChainStep(Method Method, MethodSettings Settings)
{
    public string Name => Method.Name;

    public MethodTraits Traits => Method.Traits(Settings);

    public bool IsStage => Traits.Place < MethodPlace.Model;

    public bool Needs(MethodNeeds needs) => (Traits.Needs & needs) != 0;

    public bool Has(MethodEffects effects) => (Traits.Effects & effects) != 0;

    public bool IsSameAs(ChainStep? other) => Format(spellOutDefaults: true) == other?.Format(spellOutDefaults: true);

    public override string ToString() => Format(spellOutDefaults: false);

    public string Format(bool spellOutDefaults)
    {
        string options = string.Join(',', Method.Options
            .Where(option => spellOutDefaults || Settings.TextOf(option) != option.DefaultText)
            .Select(option => $"{option.Name}={Settings.TextOf(option)}"));
        return options.Length == 0 ? Name : $"{Name}:{options}";
    }
}

/// <summary>
/// Methods joined by '+', each with options after a colon, as in <c>cms+ssm:estimator=map,iterations=3+cmllr</c>.
/// </summary>
internal sealed class Chain
{
    private const string Raw = "raw";

    // A network has no use for a change that comes after it, so it follows the other compensators.
    public Chain(IEnumerable<ChainStep> steps) =>
        Steps = [.. steps.OrderBy(step => (step.Traits.Place, step.Needs(MethodNeeds.MelEnergies)))];

    /// <summary>The methods in the order that they run.</summary>
    public IReadOnlyList<ChainStep> Steps { get; }

    /// <summary>Whether it began with "raw", which drops the model's own chain.</summary>
    public bool IsRaw { get; private init; }

    public bool KnowsTelephoneBand => Steps.Any(step => step.Method.KnowsTelephoneBand);

    /// <summary>The weights of verification that suit its scores, before any are fitted.</summary>
    public VerifierWeights VerifierPrior => Steps.Any(step => step.Method.ScoresByPosteriors)
        ? VerifierWeights.ForNetwork
        : VerifierWeights.ForGaussians(modelsNoise: Steps.Any(step => step.Has(MethodEffects.ModelsNoise)));

    /// <summary>Reads a chain and checks its names and values. <see cref="ChainRules"/> checks that it can work.</summary>
    public static Chain Parse(string text, MethodCatalogue catalogue)
    {
        string[] parts = text.Split('+', StringSplitOptions.TrimEntries);
        bool isRaw = parts[0] == Raw;
        List<ChainStep> steps = [];
        foreach (string part in parts.AsSpan(isRaw ? 1 : 0))
        {
            ChainStep step = part is "" or Raw
                ? throw new AsrException(
                    $"'{text}' is not a chain. Join methods with single '+' signs; only the first may be 'raw'.")
                : ParseStep(part, catalogue);
            if (steps.Exists(earlier => earlier.Name == step.Name))
            {
                throw new AsrException($"The chain '{text}' names {step.Name} twice. Name it once, with all its options.");
            }

            steps.Add(step);
        }

        steps.RemoveAll(step => step.Method is NoMethod);
        return new(steps) { IsRaw = isRaw };
    }

    /// <summary>Reads a model's chain. That spells out every option that its methods had, so a missing one came later.</summary>
    public static Chain ParseStored(string text, MethodCatalogue catalogue) => new(Parse(text, catalogue).Steps.Select(step =>
    {
        MethodSettings former = new(step.Method.Options.Where(option => option.FormerText is not null)
            .ToDictionary(option => option.Name, option => option.FormerText!));
        return step with { Settings = former.OverriddenBy(step.Settings) };
    }));

    public ChainStep? Find(string name) => Steps.FirstOrDefault(step => step.Name == name);

    /// <summary>This chain with the other's new methods added, and the options that it gives to the rest.</summary>
    /// <remarks>A new method goes last, except for a compensator that is written before one of this chain's.</remarks>
    public Chain Extend(Chain other)
    {
        List<ChainStep> steps = [.. Steps];
        int place = steps.Count;
        foreach (ChainStep step in other.Steps.Reverse())
        {
            if (steps.FindIndex(own => own.Name == step.Name) is var index and >= 0)
            {
                steps[index] = steps[index] with { Settings = steps[index].Settings.OverriddenBy(step.Settings) };
                place = Math.Min(place, index);
            }
            else
            {
                steps.Insert(step.IsStage ? steps.FindLastIndex(own => Find(own.Name) is not null) + 1 : place, step);
            }
        }

        return new(steps);
    }

    /// <summary>This chain less any method that another only brought along, where that is in the way of what was asked.</summary>
    public Chain YieldingTo(Chain asked) => Steps.Aggregate(this, (chain, step) => step.Method.Yield(chain, asked));

    public override string ToString() => Format(spellOutDefaults: false);

    public string Format(bool spellOutDefaults) =>
        Steps.Count == 0 ? "none" : string.Join('+', Steps.Select(step => step.Format(spellOutDefaults)));

    private static ChainStep ParseStep(string text, MethodCatalogue catalogue)
    {
        string[] halves = text.Split(':', 2, StringSplitOptions.TrimEntries);
        Method method = catalogue.Find(halves[0]);
        Dictionary<string, string> given = [];
        foreach (string assignment in halves.Length == 1 ? [] : halves[1].Split(','))
        {
            string[] sides = assignment.Split('=', 2, StringSplitOptions.TrimEntries);
            MethodOption option = method.Options.FirstOrDefault(known => known.Name == sides[0])
                ?? throw UnknownOption(method, sides[0]);
            string value = (sides.Length == 2 ? option.Normalize(sides[1]) : null)
                ?? throw new AsrException($"'{method.Name}:{assignment}' is not valid: {option.Name} takes {option.Accepted}.");
            if (!given.TryAdd(option.Name, value))
            {
                throw new AsrException($"'{text}' sets {option.Name} twice. Set it once.");
            }
        }

        return new(method, new(given));
    }

    private static AsrException UnknownOption(Method method, string name)
    {
        string[] known = [.. method.Options.Select(option => option.Name)];
        return new(known.Length == 0
            ? $"{method.Name} has no options, so '{name}' cannot follow it."
            : $"{method.Name} has no option '{name}'.{Spelling.Suggest(name, known)} It has: {string.Join(", ", known)}.");
    }
}
