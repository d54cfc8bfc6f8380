using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Models;
using AsrEngine.Experiments.Caching;
using AsrEngine.Experiments.Recipes;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Planning;

/// <summary>A model, and how to decode with it.</summary>
/// <param name="Model">The model.</param>
/// <param name="Chain">The chain in effect.</param>
/// <param name="Options">Without the grammar, and without the search settings, which start from the model's.</param>
/// <param name="Search">Changes to those.</param>
/// <param name="Input">Gives a set as this recognizer takes it: as it is, or as another program's features.</param>
internal sealed record RecognizerPlan(
    ModelPlan Model,
    Chain Chain,
    RecognizerOptions Options,
    Overrides<SearchOptions> Search,
    Func<SpeechSet, SpeechSet> Input) : Candidate
{
    public GrammarPlan? Grammar { get; init; }

    public string Key => field ??= Fingerprint.Of(
        Model.Key, EngineBuild.KeyOf(Chain), Search.ToString(), Fingerprint.OfPath(Options.LexiconPath), Grammar?.Key,
        $"{Options.Verification}");

    public override string Description =>
        $"{Model.Description} Decoded with the chain {Chain}{(Grammar is null ? "" : $" and {Grammar.Path}")}"
        + $"{(Search.IsEmpty ? "" : $" ({Search})")}{(Verifies ? ", with its words verified" : "")}.";

    public bool Verifies => Options.Verification != VerificationMode.Off;

    /// <summary>Ids recur from set to set, so a file that a method reads for each id is found by {set} in its path.</summary>
    public RecognizerPlan For(SpeechSet set)
    {
        string? Filled(string? chain) => chain?.Replace("{set}", set.Name, StringComparison.Ordinal);

        if (Filled(Options.Method) == Options.Method)
        {
            return this;
        }

        Chain chain = Chain.Parse(Filled(Chain.ToString())!, Options.Catalogue);
        return new(Model, chain, Options with { Method = Filled(Options.Method) }, Search, Input) { Grammar = Grammar };
    }
}

/// <summary>A grammar or language model. A user's has been read, to check it. A corpus's waits until it is needed.</summary>
internal sealed record GrammarPlan(string Path, string Key, Lazy<SpeechGrammar> Loaded)
{
    /// <summary>The bytes of a corpus's own, which are kept with the models.</summary>
    public byte[]? Content { get; init; }
}
