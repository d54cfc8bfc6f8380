using AsrEngine.Data;
using AsrEngine.Decoding.Evaluation;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Results;

/// <summary>What a comparison found. Immutable.</summary>
public sealed class ComparisonResults
{
    private readonly Lazy<Standing[]> _standings;

    internal ComparisonResults(
        IReadOnlyList<SystemResult> systems, IReadOnlyList<SpeechSet> sets, Pool[] pools, string? baseline, int seed)
    {
        (Finished, TestSets, Pools, Seed) = (systems, sets, pools, seed);
        Baseline = systems.FirstOrDefault(system => system.Name == baseline) ?? systems[0];
        _standings = new(() => Standing.Of(systems, Baseline, Headline, seed));
    }

    /// <summary>The names of the systems that finished, in the order of the recipe.</summary>
    public IReadOnlyList<string> Systems => [.. Finished.Select(system => system.Name)];

    /// <summary>The names of the test sets.</summary>
    public IReadOnlyList<string> Sets => [.. TestSets.Select(set => set.Name)];

    /// <summary>A line for each system that failed and each utterance that could not be decoded.</summary>
    public IReadOnlyList<string> Problems { get; internal init; } = [];

    /// <summary>What must be said wherever a figure on this speech is given, if anything.</summary>
    public string? Caveat { get; internal init; }

    /// <summary>Sentences on what the test shares with training, such as speakers, and on how it was split.</summary>
    public IReadOnlyList<string> Notes { get; internal init; } = [];

    /// <summary>All that goes under the tables.</summary>
    internal IEnumerable<string> Remarks => [Units.Statement, .. Notes, .. Caveat is null ? [] : new[] { Caveat }];

    internal ResamplingUnits Units => field ??= new(Baseline, Headline);

    internal IReadOnlyList<Pairing> Pairings => field ??= Pairing.Of(Finished, Headline, Seed);

    internal IReadOnlyList<SystemResult> Finished { get; }

    internal IReadOnlyList<SpeechSet> TestSets { get; }

    internal IReadOnlyList<Pool> Pools { get; }

    /// <summary>The pool on which systems are ranked and tested.</summary>
    internal Pool Headline => Pools[^1];

    internal SystemResult Baseline { get; }

    internal bool Verifies => Finished.Any(system => system.Verifies);

    internal int Seed { get; }

    internal IReadOnlyList<Standing> Standings => _standings.Value;

    /// <summary>A system's errors, summed over the sets that fit any of the patterns, such as <c>test-A-*</c>.</summary>
    /// <exception cref="AsrException">No such system finished.</exception>
    public ErrorCounts Errors(string system, params string[] sets) =>
        (Finished.FirstOrDefault(each => each.Name == system)
            ?? throw new AsrException($"There is no result for '{system}'.{Spelling.Suggest(system, Systems)}"))
        .Counts(new("", new SetCollection(TestSets).Matching(sets)));

    /// <summary>The tables that <c>asr compare</c> prints.</summary>
    public override string ToString() =>
        string.Join('\n', ResultTables.Summary(this).Select(table => table.AsText()).Concat(Remarks)) + '\n';
}
