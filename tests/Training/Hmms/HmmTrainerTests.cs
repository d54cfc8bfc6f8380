using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Training.Aligning;
using AsrEngine.Training.Hmms;

namespace AsrEngine.Training.Tests.Hmms;

public sealed class HmmTrainerTests
{
    [Theory]
    [InlineData(UnitKind.Word, true)]
    [InlineData(UnitKind.Word, false)]
    [InlineData(UnitKind.Monophone, true)]
    [InlineData(UnitKind.Triphone, true)]
    public void Transcripts_alone_give_a_model_that_tells_the_words_apart(UnitKind units, bool hasSilence)
    {
        ToySpeech speech = new(seed: 5) { HasSilence = hasSilence };

        TrainedHmms trained = Train(speech.Corpus(60), new() { Units = units });

        Assert.Equal(units, trained.Model.Kind);
        AssertRecognises(speech, trained);
    }

    [Fact]
    public void Three_examples_of_each_word_are_enough()
    {
        ToySpeech speech = new(seed: 6);
        var examples = Enumerable.Range(0, 9).Select(i => speech.Say($"u{i}", [ToySpeech.Lexicon.Words[i % 3]]));

        AssertRecognises(speech, Train(examples, new() { Units = UnitKind.Word }));
    }

    [Fact]
    public void A_pronunciation_is_as_likely_as_it_was_common()
    {
        ToySpeech speech = new(seed: 6);
        Lexicon lexicon = new([.. ToySpeech.Lexicon.Pronunciations, new("two", ["a", "b"]), new("two", ["d", "d", "c"])]);
        var corpus = Enumerable.Range(0, 39).Select(i =>
            speech.Say($"u{i}", [i < 9 ? "one" : "two", "three", "one"]) with { Words = ["two", "three", "one"] });

        Lexicon trained = Train(corpus, new() { Units = UnitKind.Monophone }, lexicon: lexicon).Lexicon;

        Assert.Equal([31, 10, 1], trained.Variants("two").Select(way => Math.Round(31 * Math.Exp(way.LogProbability), 3)));
        Assert.Equal(0, trained.Variants("one").Single().LogProbability);
    }

    [Fact]
    public void A_longer_word_gets_more_states()
    {
        AcousticModel model = Train(new ToySpeech(seed: 7).Corpus(60), new() { Units = UnitKind.Word }).Model;

        IEnumerable<Unit> words = model.Units.Where(unit => !unit.IsFiller).OrderBy(unit => unit.Trees.Count);
        Assert.Equal(["one", "two", "three"], words.Select(unit => unit.Name));
    }

    [Fact]
    public void Sizes_that_are_asked_for_are_given()
    {
        AcousticModel model =
            Train(new ToySpeech(seed: 7).Corpus(80), new() { Units = UnitKind.Word, States = 5, Gaussians = 3 }).Model;

        int[] states =
            [.. model.Units.Where(unit => !unit.IsFiller).SelectMany(unit => unit.Trees).Select(tree => tree.StateFor(0, 0))];
        Assert.Equal(Enumerable.Repeat(3, 15), states.Select(model.Mixtures.SizeOf));
    }

    [Fact]
    public void The_first_split_finds_the_context_that_matters()
    {
        List<Utterance> corpus = new ToySpeech(seed: 8) { Coarticulation = 2 }.Corpus(150);
        int untied = Train(corpus, new() { Units = UnitKind.Monophone }).Model.Mixtures.Count;

        AcousticModel model = Train(corpus, new() { TiedStates = untied + 1 }).Model;

        int Number(string name) => model.Units.Index().Single(unit => unit.Item.Name == name).Index;
        TyingTree start = model.Units[Number("b")].Trees[0];
        Assert.Equal(untied + 1, model.Mixtures.Count);
        Assert.NotEqual(start.StateFor(Number("a"), Number("d")), start.StateFor(Number("c"), Number("d")));
    }

    [Fact]
    public void A_phone_that_differs_at_the_start_of_a_word_is_split_by_its_place()
    {
        List<Utterance> corpus = new ToySpeech(seed: 8) { Attack = 2 }.Corpus(150);
        int untied = Train(corpus, new() { Units = UnitKind.Monophone }).Model.Mixtures.Count;

        AcousticModel model = Train(corpus, new() { TiedStates = untied + 1 }).Model;

        // "d a" is heard both inside "three" and from the end of "two" to the start of "one".
        int Number(string name) => model.Units.Index().Single(unit => unit.Item.Name == name).Index;
        int State(WordPlace place) => model.Units[Number("a")].Trees[0].StateFor(Number("d"), Number("b"), place);
        Assert.NotEqual(State(WordPlace.Start), State(WordPlace.Inside));
    }

    [Fact]
    public void The_model_is_the_same_for_any_number_of_threads()
    {
        List<Utterance> corpus = new ToySpeech(seed: 9).Corpus(100);

        AcousticModel one = Train(corpus, new()).Model, many = Train(corpus, new(), threads: 5).Model;

        Assert.Equal(one.Mixtures.Means, many.Mixtures.Means);
        Assert.Equal(one.Mixtures.Variances, many.Mixtures.Variances);
        Assert.Equal(
            one.Units.SelectMany(unit => unit.Topology.Transitions), many.Units.SelectMany(unit => unit.Topology.Transitions));
    }

    [Fact]
    public void A_phone_with_no_data_stays_finite_and_its_word_can_be_aligned()
    {
        ToySpeech speech = new(seed: 10);
        Lexicon lexicon = new([.. ToySpeech.Lexicon.Pronunciations, new("new", ["z", "a"])]);

        TrainedHmms trained = Train(speech.Corpus(30), new(), lexicon: lexicon);

        Assert.True(double.IsFinite(Likelihood(trained, speech.Say("u", ["three"]), "new")));
    }

    [Fact]
    public void Spellings_that_differ_in_case_are_one_word()
    {
        var corpus = new ToySpeech(seed: 11).Corpus(20)
            .Select((said, i) =>
                i % 5 > 0 ? said : said with { Words = [.. said.Words!.Select(word => word.ToUpperInvariant())] });

        Assert.Equal(["one", "three", "two"], Train(corpus, new() { Units = UnitKind.Word }).Lexicon.Words);
    }

    [Fact]
    public void All_the_bad_options_are_named_together()
    {
        string message = Assert.Throws<AsrException>(() => Train([], new() { States = 0, Gaussians = -1 })).Message;

        Assert.Matches("states.*Gaussians", message);
    }

    private static TrainedHmms Train(
        IEnumerable<Utterance> utterances, HmmOptions options, int threads = 1, Lexicon? lexicon = null)
    {
        using FeatureCorpus corpus = new(threads);
        return HmmTrainer.Train(corpus.Set(utterances, ToySpeech.Width), lexicon ?? ToySpeech.Lexicon, options);
    }

    private static void AssertRecognises(ToySpeech speech, TrainedHmms trained)
    {
        string[] words = [.. Enumerable.Repeat(ToySpeech.Lexicon.Words, 10).SelectMany(all => all)];
        int right = words.Count(word =>
            speech.Say("u", [word]) is var said
            && trained.Lexicon.Words.MaxBy(guess => Likelihood(trained, said, guess)) == word);
        Assert.InRange(right, 29, 30);
    }

    private static double Likelihood(TrainedHmms trained, Utterance utterance, string word) => ForwardBackward.Run(
        SearchGraph.ForTranscript(trained.Model, trained.Lexicon, [word]).Flatten(),
        new GaussianScorer(trained.Model.Mixtures, ((FeatureSource)utterance.Source).Read()))
        ?.Alignment.LogLikelihood ?? double.NegativeInfinity;
}
