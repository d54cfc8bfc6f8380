using AsrEngine.Experiments.Recipes;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Planning;

/// <summary>One row of the tables. With several candidates, the development sets choose among them.</summary>
internal sealed record SystemPlan(string Name, IReadOnlyList<Candidate> Candidates);

/// <summary>One way to get words from a set.</summary>
internal abstract record Candidate
{
    /// <summary>The values that tell it from the other candidates of its system.</summary>
    public string Setting { get; init; } = "";

    /// <summary>For the report.</summary>
    public abstract string Description { get; }
}

/// <summary>Words that another program has already found.</summary>
/// <param name="Files">A path in which {set} stands for the name of a set.</param>
/// <param name="PathFor">The file that this gives for a set.</param>
internal sealed record ForeignHypotheses(RecipeValue Files, Func<SpeechSet, string> PathFor) : Candidate
{
    public override string Description => $"Another program's hypotheses, from {Files.Text}.";
}
