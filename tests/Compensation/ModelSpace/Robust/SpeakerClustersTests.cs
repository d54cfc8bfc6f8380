using AsrEngine.Compensation.ModelSpace.Robust;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Compensation.Tests.ModelSpace.Robust;

public class SpeakerClustersTests
{
    private readonly Random _random = new(4);
    private readonly AcousticModel _hmms = new ToySpeech(1).Model;
    private readonly MixtureSet[] _sets;

    public SpeakerClustersTests() =>
        _sets = [.. Enumerable.Range(0, 4).Select(_ => _random.Mixtures(ToySpeech.Width, _hmms.Mixtures.Sizes(), 2))];

    [Fact]
    public void A_known_speaker_gets_that_voice_alone()
    {
        MixtureSet mixed = MixFor(_ => 2);

        Assert.Equal(_sets[2].Means, mixed.Means);
        Assert.All(mixed.Weights.ToArray(), weight => Assert.Equal(1, weight, 1e-5));
    }

    [Fact]
    public void A_speaker_like_all_the_voices_gets_a_blend_of_two_with_the_common_Gaussians()
    {
        MixtureSet common = _hmms.Mixtures, mixed = Blend(new(new FrameMatrix(4, [1, 1, 1, 1])));

        (MixtureSet Set, double Share)[] parts = [(_sets[0], 0.25), (_sets[1], 0.25), (common, 0.5)];
        Assert.All(Enumerable.Range(0, common.Means.Length), i =>
        {
            double mean = parts.Sum(part => part.Share * part.Set.Means[i]);
            double square = parts.Sum(part => part.Share * (part.Set.Variances[i] + Math.Pow(part.Set.Means[i], 2)));
            Assert.Equal(mean, mixed.Means[i], 1e-4);
            Assert.Equal(square - mean * mean, mixed.Variances[i], 1e-3);
        });
    }

    [Fact]
    public void With_no_speech_the_common_Gaussians_serve() => Assert.Same(_hmms.Mixtures, Blend(new(new FrameMatrix(4))));

    [Fact]
    public void Another_voice_is_someone_else_but_a_few_odd_frames_are_not()
    {
        ClusterEvidence earlier = Evidence(_ => 2);

        Assert.True(Evidence(_ => 1).IsOfAnotherSpeakerThan(earlier));
        Assert.False(Evidence(frame => frame % 4 == 0 ? 1 : 2).IsOfAnotherSpeakerThan(earlier));
        Assert.False(Evidence(_ => 1).IsOfAnotherSpeakerThan(Evidence(frame => 1 + frame % 2)));
        Assert.False(earlier.IsOfAnotherSpeakerThan(new(new FrameMatrix(4))));
    }

    private MixtureSet MixFor(Func<int, int> voiceAt) => Blend(Evidence(voiceAt));

    private MixtureSet Blend(ClusterEvidence evidence) => new SpeakerClusters(_hmms, _sets).Blend(evidence.Weights());

    private ClusterEvidence Evidence(Func<int, int> voiceAt)
    {
        Occupation[] path = [.. Enumerable.Range(0, 260).Select(t => new Occupation(t, t / 20, 1))];
        FrameMatrix frames = new(
            ToySpeech.Width,
            [.. path.SelectMany(visit => _random.Sample(_sets[voiceAt(visit.Frame)], visit.State, 1).Values.ToArray())]);
        FrameMatrix rows = new(_sets.Length);
        new SpeakerClusters(_hmms, _sets).Score(frames, new(path, 0), clean => clean, rows);
        return new(rows);
    }
}
