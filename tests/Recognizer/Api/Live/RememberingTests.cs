using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Mixing;
using AsrEngine.Decoding.Passes;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Api.Live;

public class RememberingTests
{
    [Theory]
    [InlineData("vts")]
    [InlineData("robust")]
    public void Only_learned_utterances_count_and_they_bring_the_channel_nearer_to_that_of_a_pooled_speaker(string chain)
    {
        SpeechRecognizer recognizer = new(Model(chain));
        Aligner align = recognizer.NewDecoder().Align;
        Corpus own = new("own", Speech.Where(each => each.Speaker == Strings[0].Speaker));
        Corpus noisy = new Mixer(own, [new(Noise.Generated("pink"), Snr: 5)], seed: 1).Mixed;
        Acoustics[] utterances =
        [
            .. recognizer.Chain.Extractor.Extract([.. noisy]).Select(each => new Acoustics(each, recognizer.Model.Hmms.Mixtures)),
        ];
        Compensator files = recognizer.Chain.Compensators.Single(), live = recognizer.Chain.Remembering().Single();
        float[] LastChannel(Compensator compensator, Acoustics[] heard) =>
            ((NoiseModel)compensator.Compensate(heard, align)[^1].Estimate).Channel;
        float[] pooled = LastChannel(files, utterances), alone = LastChannel(files, utterances[^1..]);
        double Miss(float[] channel) => channel.Zip(pooled, (a, b) => Math.Pow(a - b, 2)).Sum();

        live.Compensate([utterances[0]], align);
        Assert.Equal(alone, LastChannel(live, utterances[^1..]));
        Array.ForEach(utterances[..^1], each => live.Learn(live.Compensate([each], align)[0], align));

        Assert.InRange(Miss(LastChannel(live, utterances[^1..])), 0, 0.75 * Miss(alone));
    }

    [Fact]
    public void A_chain_with_a_method_that_cannot_remember_hears_the_earlier_speech_again() =>
        Assert.Null(new SpeechRecognizer(Model(), new() { Method = "cmllr" }).Chain.Remembering());
}
