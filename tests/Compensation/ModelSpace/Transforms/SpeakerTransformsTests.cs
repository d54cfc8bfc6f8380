using AsrEngine.Compensation.ModelSpace.Transforms;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;
using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.Tests.ModelSpace.Transforms;

public class SpeakerTransformsTests
{
    [Fact]
    public void Each_speakers_warp_is_undone_and_a_nameless_one_is_left_alone()
    {
        ToySpeech speech = new(seed: 3);
        List<Utterance> clean = speech.Corpus(240);
        (string Name, float Gain, float Shift)[] speakers = [("ann", 1.2f, 0.5f), ("bob", 0.8f, -0.5f), (null, 1, 0.5f)];
        static float[] Values(Utterance utterance) => ((FeatureSource)utterance.Source).Read().Values.ToArray();
        Utterance Warped(Utterance said, int i)
        {
            var (name, gain, shift) = speakers[i % 3];
            FrameMatrix frames = new(ToySpeech.Width, [.. Values(said).Select(x => gain * x + shift)]);
            return FeatureCorpus.Utterance(said.Id, frames, [.. said.Words]) with { Speaker = name };
        }

        using FeatureCorpus corpus = new(1);
        TrainingSet set = corpus.Set(clean.Select(Warped), ToySpeech.Width);
        TrainingSet Through(SpeakerTransforms known) => set.AlignedBy(speech.Model, ToySpeech.Lexicon, [known.For(set.Corpus)]);
        TransformRule rule = new(TransformForm.Block, Statics: 3, FramesPerUnknown: 25);

        SpeakerTransforms first = SpeakerTransforms.Estimate(Through(SpeakerTransforms.None), speech.Model, rule);
        SpeakerTransforms second = SpeakerTransforms.Estimate(Through(first), speech.Model, rule);

        // As with a noisy copy whose clean twin is not in this round.
        TrainingSet copies = set.Concat(set).Where(each => each.CopyOf is not null);
        var adapted = copies.AlignedBy(speech.Model, ToySpeech.Lexicon, [second.For(copies.Corpus)])
            .Map(each => each.Acoustics, "Adapting").ToDictionary(each => each.Features.Id);
        Assert.All(Enumerable.Range(0, 6), i =>
        {
            Acoustics found = adapted[clean[i].Id];
            double error = Values(clean[i]).Zip(found.Features.Vectors.Values.ToArray(), (x, y) => Math.Abs(x - y)).Average();
            Assert.Equal(i % 3 == 2 ? 0.5 : 0, error, i % 3 == 2 ? 1e-4 : 0.1);
        });
    }
}
