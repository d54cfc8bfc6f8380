using AsrEngine.Data.Audio;

namespace AsrEngine.Data.Files;

/// <summary>
/// A caller's stream as the audio readers need it. It stays open, is read only asynchronously, as a web request's body demands,
/// and a read that is waiting for data can be cancelled.
/// </summary>
internal sealed class BorrowedStream(Stream stream, CancellationToken cancellation) : ForwardStream
{
    // Its own, since a read that was abandoned may still write to it.
    private readonly byte[] _bytes = new byte[16384];

    /// <summary>Whether cancelling looks like the end of the stream, and throws nothing.</summary>
    public bool EndsWhenCancelled { get; init; }

    public static AudioStream OpenAudio(Stream stream, AudioOptions options, CancellationToken cancellation) =>
        AudioFile.Open(
            new ByteReader((stream as FileStream)?.Name ?? "the stream", new BorrowedStream(stream, cancellation)), options);

    public override int Read(Span<byte> buffer)
    {
        try
        {
            cancellation.ThrowIfCancellationRequested();
            Task<int> reading = stream.ReadAsync(_bytes, 0, Math.Min(buffer.Length, _bytes.Length), cancellation);
            int count = reading.WaitAsync(cancellation).GetAwaiter().GetResult();
            _bytes.AsSpan(0, count).CopyTo(buffer);
            return count;
        }
        catch (OperationCanceledException) when (EndsWhenCancelled)
        {
            return 0;
        }
    }
}
