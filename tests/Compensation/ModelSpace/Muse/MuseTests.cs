using AsrEngine.Compensation.ModelSpace.Muse;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Compensation.Tests.ModelSpace.Muse;

public sealed class MuseTests
{
    private static readonly float[] Channel = [5, -4, 3];

    private readonly ToySpeech _speech = new(3);
    private readonly ToySystem _system;

    public MuseTests() => _system = new(_speech.Model);

    [Theory]
    [InlineData("muse")]
    [InlineData("muse:scale=false,silence=shared,estimate=ml")]
    [InlineData("muse:scale=false,silence=shared,estimate=decaying")]
    [InlineData("muse:scale=false,silence=shared,estimate=recursive,tokens=3")]
    [InlineData("muse:scale=false,silence=shared,scoring=plug-in,update=posteriors,beta=0.9")]
    public void A_channel_is_removed_in_the_one_pass(string chain)
    {
        List<Utterance> filtered = ToySystem.Shift(_speech.Corpus(40), Channel);

        Assert.InRange(_system.Errors(null, filtered), 20, 40);
        Assert.InRange(_system.Errors(chain, filtered), 0, 4);
    }

    [Theory]
    [InlineData("muse:estimate=map,tokens=1", "muse", "muse:scale=false,silence=shared")]
    [InlineData("muse:estimate=map,tokens=1", "muse:scale=true", "muse:silence=shared")]
    [InlineData("muse:scale=true,silence=own", "muse", "muse")]
    [InlineData("none", "muse", "muse")]
    public void A_model_stored_before_the_scale_existed_keeps_the_papers_equalizer(string stored, string added, string meant) =>
        Assert.Equal(meant, new ToySystem(_system.Model with { Chain = stored }).Attach(added).Chain.ToString());

    [Fact]
    public void A_prior_that_is_sure_of_no_bias_gives_the_plain_decoder()
    {
        ToySystem mixtures =
            new(_speech.Model with { Mixtures = new Random(1).Mixtures(ToySpeech.Width, [.. Enumerable.Range(1, 13)]) });
        List<Utterance> speech = _speech.Corpus(8);

        AssertSame(mixtures.Decode(null, speech), mixtures.Decode("muse:scale=false,weight=1e9", speech));
    }

    [Fact]
    public void Shifting_the_frames_and_the_prior_alike_changes_nothing()
    {
        List<Utterance> speech = _speech.Corpus(8);

        AssertSame(Decode(Session(new float[3]), speech), Decode(Session(Channel), ToySystem.Shift(speech, Channel)));
    }

    [Fact]
    public void Frames_that_arrive_live_give_the_same_result()
    {
        Utterance filtered = ToySystem.Shift(_speech.Corpus(4), Channel)[3];

        AssertSame(_system.Decode("muse", [filtered]), [_system.DecodeLive("muse", ToySystem.FramesOf(filtered))]);
    }

    [Fact]
    public void It_scores_with_the_gaussians_that_an_earlier_method_left()
    {
        MixtureSet plain = _speech.Model.Mixtures;
        MixtureSet other = plain.With([.. plain.Means], [.. plain.Variances.ToArray().Select(v => 3 * v)]);
        Acoustics compensated = new(new("u", ToySystem.FramesOf(_speech.Corpus(1)[0])), other);

        Acoustics equalized = Session(new float[3], new() { Weight = 1e9 }).Compensate([compensated], null)[0];

        AssertSame([_system.Decoder.Decode(compensated)], [_system.Decoder.Decode(equalized)]);
    }

    [Fact]
    public void More_tokens_in_a_state_find_better_paths()
    {
        Random random = new(5);
        List<Utterance> noisy =
            ToySystem.Distort(_speech.Corpus(20), frame => frame.Select(value => value + 2 * (float)random.Normal()));

        double[] gains = [.. _system.Decode("muse:tokens=8", noisy).Zip(
            _system.Decode("muse:tokens=1", noisy), (a, b) => a.LogLikelihood - b.LogLikelihood)];

        Assert.True(gains.Sum() > 1, $"{gains.Sum()}");
    }

    [Fact]
    public void The_prior_follows_the_winners_of_one_speaker_only()
    {
        MuseCompensator muse = Session(new float[3], new() { Beta = 0.8 });
        Acoustics[] speaker = [.. ToySystem.Shift(_speech.Corpus(40), Channel).Select(Plain)];

        IReadOnlyList<Acoustics> equalized = muse.Compensate(speaker, null);
        Assert.All(equalized, utterance => _system.Decoder.Decode(utterance));

        BiasPrior learned = equalized[^1].Speaker.Find<NextPrior>().Value;
        Assert.All(Channel, (bias, i) => Assert.Equal(bias, learned.Mean[i], 0.4));
        Assert.All(learned.Variance, variance => Assert.InRange(variance, 0, 0.5));
        Assert.Equal([0, 0, 0], muse.Compensate(speaker, null)[0].Speaker.Find<NextPrior>().Value.Mean);
    }

    [Fact]
    public void Training_learns_the_mean_and_the_spread_of_the_biases()
    {
        List<Utterance> speech =
            [.. _speech.Corpus(80).SelectMany((utterance, i) => ToySystem.Shift([utterance], [1, i % 2 * 2 - 1, 0]))];

        BiasPrior prior = PriorOf(ToySystem.Train(speech, "muse:prior=learned", from: _system));

        Assert.All(new float[] { 1, 0, 0 }, (mean, i) => Assert.Equal(mean, prior.Mean[i], 0.15));
        Assert.All(new float[] { 0, 1, 0 }, (variance, i) => Assert.Equal(variance, prior.Variance[i], 0.25));
    }

    private BiasPrior PriorOf(ToySystem system) => system.Compensate(null, _speech.Corpus(1))[0].Speaker.Find<NextPrior>().Value;

    private static void AssertSame(Hypothesis[] expected, Hypothesis[] actual) => Assert.All(expected.Zip(actual), pair =>
    {
        Assert.Equal(pair.First.Words.Select(word => word.Word), pair.Second.Words.Select(word => word.Word));
        Assert.Equal(pair.First.LogLikelihood, pair.Second.LogLikelihood, 0.02);
    });

    private MuseCompensator Session(float[] mean, MuseSettings? settings = null)
    {
        BiasPrior prior = new(mean, [4, 4, 4]);
        return new(new(_speech.Model.Mixtures, ToySystem.Statics), settings ?? new(), prior, prior);
    }

    private Acoustics Plain(Utterance utterance) => new(new(utterance.Id, ToySystem.FramesOf(utterance)), _speech.Model.Mixtures);

    private Hypothesis[] Decode(MuseCompensator muse, List<Utterance> speech) =>
        [.. speech.Select(utterance => _system.Decoder.Decode(muse.Compensate([Plain(utterance)], null)[0]))];
}
