using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Training.Aligning;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Training.Tests.Aligning;

public sealed class TranscriptGraphsTests : IDisposable
{
    private static readonly string[] Words = ["two", "one", "three"];

    private readonly TrainingRun _run = new();
    private readonly AcousticModel _model = new ToySpeech(seed: 1).Model;

    public void Dispose() => _run.Dispose();

    [Fact]
    public void A_stored_graph_weighed_by_a_later_model_is_the_one_that_model_builds()
    {
        Random random = new(1);
        AcousticModel later = WithMoves(move => move with { Probability = move.Probability * (0.1f + random.NextSingle()) / 2 });
        TranscriptGraphs graphs = _run.GraphsFor(_model, ToySpeech.Lexicon);
        graphs.WeighedBy(_model)(Words);

        Assert.Same(graphs, _run.GraphsFor(later, ToySpeech.Lexicon));
        StateGraph stored = graphs.WeighedBy(later)(Words);

        StateGraph built = SearchGraph.ForTranscript(later, ToySpeech.Lexicon, Words).Flatten();
        Assert.Equal(built.Nodes, stored.Nodes);
        Assert.Equal(built.Transitions, stored.Transitions);
        Assert.Equal(
            (StateArc[])[.. built.Starts, .. built.Arcs, .. built.Ends],
            [.. stored.Starts, .. stored.Arcs, .. stored.Ends],
            (a, b) => Math.Abs(a.LogProbability - b.LogProbability) < 1e-4 && a == b with { LogProbability = a.LogProbability });
    }

    [Fact]
    public void Other_states_other_moves_or_another_lexicon_need_new_graphs()
    {
        TranscriptGraphs graphs = _run.GraphsFor(_model, ToySpeech.Lexicon);
        Unit[] retied = [.. _model.Units.Select(unit => unit with { Trees = [.. unit.Trees.Reverse()] })];
        AcousticModel hasty = WithMoves(move => move.From == move.To ? move with { Probability = 0 } : move);

        Assert.False(graphs.Suit(_model with { Units = retied }, ToySpeech.Lexicon));
        Assert.False(graphs.Suit(hasty, ToySpeech.Lexicon));
        Assert.False(graphs.Suit(_model, Lexicon.OfWholeWords(Words)));
    }

    private AcousticModel WithMoves(Func<Transition, Transition> change) => _model with
    {
        Units =
        [
            .. _model.Units.Select(unit =>
                unit with { Topology = unit.Topology with { Transitions = [.. unit.Topology.Transitions.Select(change)] } }),
        ],
    };
}
