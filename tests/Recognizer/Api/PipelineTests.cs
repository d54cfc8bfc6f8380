using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Api;

public class PipelineTests
{
    private static readonly Corpus Noisy = new Mixer(
        new("own", Speech.Where(each => each.Speaker == Strings[0].Speaker)), [new(Noise.Generated("pink"), Snr: 5)], seed: 1)
            .Mixed;

    [Theory]
    [InlineData("vts")]
    [InlineData("robust")]
    public void The_speaker_state_brings_the_channel_nearer_to_that_of_a_pooled_speaker(string chain)
    {
        SpeechRecognizer recognizer = new(Model(chain));
        UtteranceFeatures[] features = [.. recognizer.Chain.Extractor.Extract([.. Noisy])];
        Acoustics Last(UtteranceFeatures[] speaker, SpeakerState known = null) =>
            recognizer.Chain.Run(speaker, recognizer.Pipeline.NewDecoder().Align, known)[^1];
        float[] pooled = Last(features).Noise.Channel, alone = Last(features[^1..]).Noise.Channel;
        double Miss(float[] channel) => channel.Zip(pooled, (a, b) => Math.Pow(a - b, 2)).Sum();

        SpeakerState known = features[..^1].Aggregate(SpeakerState.Unknown, (state, each) => Last([each], state).Speaker);
        float[] informed = Last(features[^1..], known).Noise.Channel;

        Assert.InRange(Miss(informed), 0, 0.75 * Miss(alone));
        Assert.Equal(informed, Last(features[^1..], known).Noise.Channel);
    }

    [Theory]
    [InlineData("vts", false)]
    [InlineData("vts+cmllr", true)]
    public void Only_a_method_with_no_state_needs_a_streams_earlier_utterances(string chain, bool expected) =>
        Assert.Equal(expected, new SpeechRecognizer(Model(), new() { Method = chain }).Chain.NeedsEarlierUtterances);

    [Theory]
    [InlineData("vts")]
    [InlineData("pmc")]
    [InlineData("jud")]
    public void A_model_of_the_noise_builds_on_the_Gaussians_that_it_is_handed(string method)
    {
        SpeechModel model = Model();
        SpeechModel widened =
            new(model.Contents with { Hmms = model.Contents.Hmms with { Mixtures = Widen(model.Contents.Hmms.Mixtures) } });

        Assert.Equal(Score(widened, $"raw+{method}"), Score(model, $"raw+outside+{method}"));
        Assert.NotEqual(Score(model, $"raw+{method}"), Score(model, $"raw+outside+{method}"));
    }

    [Fact]
    public void Robust_builds_on_the_Gaussians_that_it_is_handed()
    {
        SpeechModel model = Model("robust"), preceded = new(model.Contents with { Chain = $"outside+{model.Method}" });
        Acoustics plain = Compensate(model, null), widened = Compensate(preceded, null);

        Assert.True(widened.Gaussians.Variances.ToArray().Sum() > 1.1 * plain.Gaussians.Variances.ToArray().Sum());
    }

    [Theory]
    [InlineData("vts")]
    [InlineData("robust")]
    public void The_noise_and_the_last_alignment_reach_a_later_method_and_pass_by_it(string chain)
    {
        Acoustics given = null;
        Acoustics result =
            Compensate(Model(chain), "outside", utterance => new((given = utterance).Features, utterance.Gaussians));

        Assert.Equal(given.Features.Vectors.Count, given.Alignment.Occupations.Length);
        Assert.NotNull(given.Noise);
        Assert.Equal((given.Noise, given.Alignment, given.Speaker), (result.Noise, result.Alignment, result.Speaker));
    }

    [Fact]
    public void The_search_needs_only_scores()
    {
        RecognizerOptions options = new()
        {
            Method = "outside",
            Confidences = true,
            Catalogue = MethodCatalogue.BuiltIn.With(new Outside(each => each with { Scorer = new ScoresOnly(each.Scorer) })),
        };

        Assert.Equal(Strings[0].Text(), new SpeechRecognizer(Model(), options).Recognize(Strings[0].Audio()).Text);
    }

    [Theory]
    [InlineData("sbr")]
    [InlineData("cmllr")]
    [InlineData("muse")]
    [InlineData("robust:bursts=false")]
    [InlineData("robust:cmllr=false")]
    [InlineData("robust:pool=false")]
    public void A_method_after_robust_or_a_part_switched_off_changes_the_scores_and_still_recognises(string chain)
    {
        var changed = new SpeechRecognizer(Model("robust"), new() { Method = chain }).Recognize(Noisy);

        Assert.NotEqual(new SpeechRecognizer(Model("robust")).Recognize(Noisy)[0].LogLikelihood, changed[0].LogLikelihood);
        Assert.InRange(SpeechScorer.Score(Noisy, changed).Wer, 0, 25);
    }

    private static MixtureSet Widen(MixtureSet set) => set.With([.. set.Means], [.. set.Variances.ToArray().Select(v => 2 * v)]);

    private static SpeechRecognizer Recognizer(SpeechModel model, string chain, Func<Acoustics, Acoustics> change = null) =>
        new(model, new()
        {
            Method = chain,
            Catalogue = MethodCatalogue.BuiltIn.With(new Outside(change ?? (each => each.With(Widen(each.Gaussians))))),
        });

    private static double Score(SpeechModel model, string chain) =>
        Recognizer(model, chain).Recognize(Noisy[0].Audio()).LogLikelihood;

    private static Acoustics Compensate(SpeechModel model, string chain, Func<Acoustics, Acoustics> change = null)
    {
        SpeechRecognizer recognizer = Recognizer(model, chain, change);
        return recognizer.Chain.Run([Noisy[0]], recognizer.Pipeline.NewDecoder().Align)[0];
    }

    private sealed class Outside(Func<Acoustics, Acoustics> change) : Method
    {
        public override string Name => "outside";

        public override string Description => "Changes each utterance as a test asks.";

        public override MethodTraits Traits(MethodSettings settings) => new(MethodPlace.Model, MethodNeeds.Gaussians);

        public override void Attach(AttachContext context) => context.Add(new Each(change));

        private sealed class Each(Func<Acoustics, Acoustics> change) : Compensator
        {
            public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
                [.. utterances.Select(change)];
        }
    }

    private sealed class ScoresOnly(IAcousticScorer scorer) : IAcousticScorer
    {
        public int FramesReady => scorer.FramesReady;

        public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores) =>
            scorer.Score(first, count, states, scores);
    }
}
