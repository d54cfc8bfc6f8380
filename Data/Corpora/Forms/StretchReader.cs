using AsrEngine.Data.Audio;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Data.Corpora.Forms;

/// <summary>
/// Opens stretches of recordings. A few recordings stay open where their last stretch ended: otherwise a compressed one
/// would be decoded from its start for each of its stretches.
/// </summary>
/// <remarks>Safe to share between threads.</remarks>
internal sealed class StretchReader(ILogger logger)
{
    private const int MostKeptOpen = 16;

    // Times are often rounded up past the last sample.
    private const double SlackSeconds = 0.5;

    private readonly List<Cursor> _idle = [];

    /// <param name="recording">The whole of it.</param>
    /// <param name="name">Tells it from others in the same file: another channel, or another entry of an archive.</param>
    /// <param name="stretch">The part to read.</param>
    public AudioSource Cut(AudioSource recording, string name, Stretch stretch) =>
        new(recording.Origin, () => Open(recording, name, stretch));

    private StretchStream Open(AudioSource recording, string name, Stretch stretch)
    {
        Cursor? cursor;
        lock (_idle)
        {
            cursor = _idle
                .Where(idle => (idle.Origin, idle.Name) == (recording.Origin, name))
                .Where(idle => idle.Position <= idle.SampleAt(stretch.Start))
                .MaxBy(idle => idle.Position);
            _idle.Remove(cursor!);
        }

        return new(this, cursor ?? new(recording.Origin, name, recording.Open()), stretch);
    }

    private void Keep(Cursor cursor)
    {
        lock (_idle)
        {
            _idle.Add(cursor);
            if (_idle.Count > MostKeptOpen)
            {
                _idle[0].Audio.Dispose();
                _idle.RemoveAt(0);
            }
        }
    }

    private void EndedEarly(Cursor cursor, Stretch stretch)
    {
        string start = stretch.Start.ToString(System.Globalization.CultureInfo.InvariantCulture);
        if (cursor.Position == cursor.SampleAt(stretch.Start) && stretch.Start > 0)
        {
            throw new InputException(
                cursor.Origin, $"the recording ends before the stretch at {start} starts. Times are in seconds.");
        }

        if (stretch.End is { } end && cursor.Position < cursor.SampleAt(end - SlackSeconds))
        {
            logger.LogWarning("{Path}: the recording ends before the stretch at {Start} s does.", cursor.Origin, start);
        }
    }

    private sealed record Cursor(string Origin, string Name, AudioStream Audio)
    {
        public long Position { get; set; }

        public long SampleAt(double seconds) => (long)Math.Round(seconds * Audio.Rate);
    }

    private sealed class StretchStream(StretchReader owner, Cursor cursor, Stretch stretch) : AudioStream
    {
        private readonly long _start = cursor.SampleAt(stretch.Start),
            _end = cursor.SampleAt(stretch.End ?? double.PositiveInfinity);
        private bool _ended, _disposed;

        public override int Rate => cursor.Audio.Rate;

        public override int Read(Span<float> samples)
        {
            if (cursor.Position < _start)
            {
                cursor.Audio.Skip(_start - cursor.Position);
                cursor.Position = _start;
            }

            int wanted = _ended ? 0 : (int)Math.Min(samples.Length, _end - cursor.Position);
            int count = wanted == 0 ? 0 : cursor.Audio.Read(samples[..wanted]);
            cursor.Position += count;
            if (count == 0 && wanted > 0)
            {
                _ended = true;
                owner.EndedEarly(cursor, stretch);
            }

            return count;
        }

        public override void Dispose()
        {
            if (!_disposed && cursor.Position == _end && cursor.Audio is not AudioDecoder { CanSeek: true })
            {
                owner.Keep(cursor);
            }
            else if (!_disposed)
            {
                cursor.Audio.Dispose();
            }

            _disposed = true;
            base.Dispose();
        }
    }
}
