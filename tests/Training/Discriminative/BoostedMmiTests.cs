using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Decoding.Search;
using AsrEngine.Training.Discriminative;
using AsrEngine.Training.Estimation;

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
    public void Rounds_on_lattices_raise_the_objective_and_recognise_other_speech_better()
    {
        // Means that have shrunk to a quarter leave the words easy to confuse.
        MixtureSet sharp = _toy.Model.Mixtures;
        MixtureSet start = sharp.With([.. sharp.Means.ToArray().Select(mean => mean / 4)], [.. sharp.Variances]);
        using FeatureCorpus corpus = new();
        TrainingSet speech = corpus.Set(_toy.Corpus(40), ToySpeech.Width);
        TrainingSet Scored(MixtureSet gaussians) =>
            speech.AlignedBy(_toy.Model with { Mixtures = gaussians }, ToySpeech.Lexicon, []);
        BoostedMmi lattices = new(new LatticeRivals(Scored(start), _toy.Model, ToySpeech.Lexicon));
        List<Utterance> test = _toy.Corpus(60);
        Grammar loop = Grammar.WordLoop(ToySpeech.Lexicon.Words);
        Decoder decoder = new(SearchGraph.Create(_toy.Model, ToySpeech.Lexicon, loop, new()), new());
        int Errors(MixtureSet gaussians) => test.Count(each => !each.Words.SequenceEqual(
            decoder.Decode(new(new("", ((FeatureSource)each.Source).Read()), gaussians)).Words.Select(word => word.Word)));

        var (trained, objectives) = (start, new double[4]);
        for (int round = 0; round < objectives.Length; round++)
        {
            (trained, objectives[round]) = Scored(trained).Estimate(new ExtendedBaumWelch(trained, lattices, tau: 20));
        }

        Assert.Equal(objectives.Distinct().Order(), objectives);
        Assert.InRange(Errors(trained), 0, Errors(start) / 2 - 1);
    }

    [Fact]
    public void A_wrong_transcript_loses_to_the_lattice_and_a_right_one_does_not()
    {
        using FeatureCorpus corpus = new();
        Utterance said = _toy.Say("u", ["two", "three", "two"]) with { Words = ["one", "one", "one"] };
        TrainingSet speech = corpus.Set([said, .. _toy.Corpus(8)], ToySpeech.Width).AlignedBy(_toy.Model, ToySpeech.Lexicon, []);
        BoostedMmi mmi = new(new LatticeRivals(speech, _toy.Model, ToySpeech.Lexicon), boost: 0);
        MmiOccupations Compare(Utterance utterance) =>
            mmi.Compare(utterance, new GaussianScorer(_toy.Model.Mixtures, ((FeatureSource)utterance.Source).Read()));

        Assert.InRange(Compare(said).LogPosterior, -1000, -5);
        Assert.InRange(Compare(speech.Corpus[1]).LogPosterior, -1.5, 0);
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
