using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Compensation.Tests.ModelSpace;

public sealed class DegenerateInputTests
{
    private readonly ToySystem _system = new(new ToySpeech(1).Model);

    [Theory]
    [InlineData("cmllr")]
    [InlineData("cmllr:classes=4,frames=1")]
    [InlineData("cmllr-mixture:frames=1")]
    [InlineData("sbr")]
    [InlineData("sbr:passes=1,scope=speaker")]
    [InlineData("muse")]
    [InlineData("muse:estimate=ml,tokens=2,beta=0")]
    [InlineData("muse:estimate=decaying,alpha=0.01,update=posteriors")]
    [InlineData("muse:estimate=recursive,alpha=0,scoring=plug-in")]
    [InlineData("muse-vts")]
    [InlineData("muse-vts:causal=true,drift=100,tolerance=20,tokens=2")]
    [InlineData("pmc")]
    [InlineData("pmc:domain=power")]
    [InlineData("pmc:form=log-add")]
    [InlineData("pmc:form=data-driven,samples=10")]
    [InlineData("jud")]
    [InlineData("vts+sbr+cmllr+muse")]
    public void Silence_noise_and_tiny_utterances_get_finite_scores(string chain)
    {
        Random random = new(2);
        Utterance[] speech =
        [
            FeatureCorpus.Utterance("constant", new(ToySpeech.Width, [.. Enumerable.Repeat(-20f, 400 * ToySpeech.Width)])),
            FeatureCorpus.Utterance("empty", new(ToySpeech.Width)),
            FeatureCorpus.Utterance("noise", random.Frames(400, ToySpeech.Width, deviation: 30)),
            FeatureCorpus.Utterance("one", random.Frames(1, ToySpeech.Width)),
            FeatureCorpus.Utterance("zeros", new(ToySpeech.Width, 400)),
        ];

        foreach (Utterance[] speaker in speech.Chunk(1).Append(speech))
        {
            foreach (Acoustics utterance in _system.Compensate(chain, speaker))
            {
                Hypothesis best = _system.Decoder.Decode(utterance);
                Assert.True(double.IsFinite(best.LogLikelihood) || utterance.Features.Vectors.Count == 0, utterance.Features.Id);
            }
        }
    }

    [Theory]
    [InlineData("cmllr", 2000)]
    [InlineData("cmllr-mixture", 2000)]
    [InlineData("cmllr", 1)]
    public void Frames_that_are_all_alike_are_left_as_they_are(string chain, int count)
    {
        FrameMatrix frames = new(ToySpeech.Width, [.. Enumerable.Repeat(1.7f, count * ToySpeech.Width)]);

        Acoustics result = _system.Compensate(chain, [FeatureCorpus.Utterance("u", frames)])[0];

        Assert.Equal(frames.Values, result.Features.Vectors.Values);
    }
}
