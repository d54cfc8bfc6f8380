namespace AsrEngine.Data.Audio;

/// <summary>One channel of audio in memory.</summary>
/// <param name="Samples">The samples, on the scale -1 to 1.</param>
/// <param name="Rate">Samples per second.</param>
public sealed record Waveform(ReadOnlyMemory<float> Samples, int Rate)
{
    /// <summary>The duration.</summary>
    public double Seconds => (double)Samples.Length / Rate;

    internal AudioStream Open() => new Reader(this);

    private sealed class Reader(Waveform waveform) : AudioStream
    {
        private int _position;

        public override int Rate => waveform.Rate;

        public override int Read(Span<float> samples)
        {
            int count = Math.Min(samples.Length, waveform.Samples.Length - _position);
            waveform.Samples.Span.Slice(_position, count).CopyTo(samples);
            _position += count;
            return count;
        }
    }
}
