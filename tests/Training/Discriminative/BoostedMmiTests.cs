using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Training.Discriminative;

namespace AsrEngine.Training.Tests.Discriminative;

public class BoostedMmiTests
{
    private readonly ToySpeech _toy = new(3);

    [Fact]
    public void The_disagreement_is_the_gradient_of_the_objective()
    {
        Utterance said = _toy.Say("u", ["two", "one"]) with { Words = ["one", "one"] };
        FrameMatrix frames = ((FeatureSource)said.Source).Read();
        MixtureSet gaussians = _toy.Model.Mixtures;
        LoopRivals loop = new(_toy.Model, ToySpeech.Lexicon, ToySpeech.Lexicon.Words, new() { WordPenalty = 10 });
        BoostedMmi rivals = new(loop, boost: 0);
        MmiOccupations At(int index, float step) => rivals.Compare(said, new GaussianScorer(
            gaussians.With(
                [.. gaussians.Means.ToArray().Select((mean, i) => i == index ? mean + step : mean)],
                [.. gaussians.Variances]), frames));

        MmiOccupations found = At(0, 0);

        double largest = 0;
        for (int state = 0; state < gaussians.Count; state++)
        {
            double Pull(Alignment side) => side.Occupations.ToArray().Where(visit => visit.State == state)
                .Sum(visit => visit.Weight * (frames[visit.Frame][0] - gaussians.Mean(state)[0]) / gaussians.Variance(state)[0]);
            double slope =
                (At(state * ToySpeech.Width, 0.05f).LogPosterior - At(state * ToySpeech.Width, -0.05f).LogPosterior) / 0.1;
            Assert.Equal(slope, loop.Scale * (Pull(found.Numerator) - Pull(found.Denominator)), 0.03);
            largest = Math.Max(largest, Math.Abs(slope));
        }

        Assert.True(largest > 0.15, $"The steepest slope is only {largest}.");
    }

    [Fact]
    public void An_utterance_with_no_transcript_or_an_unknown_word_is_left_out()
    {
        Utterance said = _toy.Say("u", ["two"]);
        BoostedMmi rivals = new(new LoopRivals(_toy.Model, ToySpeech.Lexicon, ToySpeech.Lexicon.Words, new()));
        GaussianScorer scorer = new(_toy.Model.Mixtures, ((FeatureSource)said.Source).Read());

        Assert.NotNull(rivals.Compare(said, scorer));
        Assert.Null(rivals.Compare(said with { Words = null }, scorer));
        Assert.Null(rivals.Compare(said with { Words = ["four"] }, scorer));
    }
}
