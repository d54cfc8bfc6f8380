using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;

namespace AsrEngine.Data.Tests.Features;

public class RecordingLengthTests
{
    [Fact]
    public void A_recording_past_the_limit_is_refused_before_it_is_read()
    {
        Utterance day = new("day", new AudioSource("day.wav", () => new Day()));

        var refusal = Assert.Throws<InputException>(() => new FeatureExtractor(new()).Extract(day));

        Assert.Matches("^day.wav.*limit of 12 hours. Cut it up", refusal.Message);
    }

    private sealed class Day : AudioStream
    {
        public override int Rate => 8000;

        public override long? SamplesLeft => 24L * 3600 * Rate;

        public override int Read(Span<float> samples) => throw new InvalidOperationException("It was read.");
    }
}
