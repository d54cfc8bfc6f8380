using AsrEngine.Data.Models;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Hmms;
using AsrEngine.Training.Tests.Estimation;

namespace AsrEngine.Training.Tests.Hmms;

public sealed class BaumWelchTests : IDisposable
{
    private static readonly HmmOptions PlainEm = new() { VarianceFloor = 0, VarianceSmoothing = 0 };

    private readonly FeatureCorpus _corpus = new();
    private readonly ToySpeech _speech = new(seed: 2);

    public void Dispose() => _corpus.Dispose();

    [Fact]
    public void No_pass_lowers_the_likelihood()
    {
        TrainingSet set = _corpus.Set(_speech.Corpus(40), ToySpeech.Width);
        AcousticModel model =
            _speech.Model with { Mixtures = new Random(3).Mixtures(ToySpeech.Width, [.. Enumerable.Repeat(2, 13)]) };
        List<double> likelihoods = [];
        for (int pass = 0; pass < 10; pass++)
        {
            TrainingSet aligned = set.AlignedBy(model, ToySpeech.Lexicon, []);
            likelihoods.Add(TrainingSetTests.Visit(aligned, seen => seen.Alignment!.LogLikelihood).Sum());
            model = aligned.Estimate(new BaumWelch(model, PlainEm));
        }

        Assert.All(likelihoods.Zip(likelihoods.Skip(1)), pair => Assert.True(pair.Second > pair.First));
    }

    [Fact]
    public void With_a_prior_a_mean_moves_by_its_share_of_the_frames_and_an_unheard_state_stays()
    {
        // "one" has only the phones a and b, whose states come before those of d.
        TrainingSet aligned =
            _corpus.Set([_speech.Say("u", ["one", "one"])], ToySpeech.Width).AlignedBy(_speech.Model, ToySpeech.Lexicon, []);
        double frames = TrainingSetTests.Visit(
            aligned, seen => seen.Alignment!.Occupations.ToArray().Where(each => each.State == 0).Sum(each => each.Weight)).Sum();
        MixtureSet before = _speech.Model.Mixtures, plain = aligned.Estimate(new BaumWelch(_speech.Model, PlainEm)).Mixtures;

        MixtureSet after = aligned.Estimate(new BaumWelch(_speech.Model) { Tau = 10 }).Mixtures;

        Assert.Equal(double.Lerp(before.Mean(0)[0], plain.Mean(0)[0], frames / (frames + 10)), after.Mean(0)[0], 1e-4);
        Assert.Equal(before.Variance(12).ToArray(), after.Variance(12).ToArray(), (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void A_known_model_is_recovered_from_its_samples()
    {
        AcousticModel truth = _speech.Model;
        Random random = new(4);
        AcousticModel start = truth with
        {
            Units = [.. truth.Units.Select(unit => unit with { Topology = HmmTopology.LeftToRight(unit.Trees.Count, 0.3f) })],
            Mixtures = truth.Mixtures.With(
                [.. truth.Mixtures.Means.ToArray().Select(mean => mean + (float)random.Normal())],
                [.. Enumerable.Repeat(4f, truth.Mixtures.Variances.Length)]),
        };

        AcousticModel found =
            HmmTrainer.Continue(_corpus.Set(_speech.Corpus(400), ToySpeech.Width), start, ToySpeech.Lexicon, 6, options: PlainEm);

        Assert.Equal(truth.Mixtures.Means.ToArray(), found.Mixtures.Means.ToArray(), (a, b) => Math.Abs(a - b) < 0.1);
        Assert.Equal(
            truth.Mixtures.Variances.ToArray(), found.Mixtures.Variances.ToArray(), (a, b) => Math.Abs(a / b - 1) < 0.15);
        Assert.Equal(Moves(truth), Moves(found), (a, b) => Math.Abs(a - b) < 0.04);
        Assert.Equal(1, found.StateShares!.Sum(), 1e-4);

        static IEnumerable<float> Moves(AcousticModel model) =>
            model.Units.SelectMany(unit => unit.Topology.Transitions).Select(move => move.Probability);
    }
}
