using System.Diagnostics;
using System.Net.WebSockets;
using System.Runtime.InteropServices;
using System.Text.Json;
using AsrEngine;

namespace Kiosk;

/// <summary>One stream from a browser. 16-bit samples come in, and results go out as JSON.</summary>
/// <param name="socket">The connection.</param>
/// <param name="rate">Samples per second.</param>
/// <param name="longest">The most audio that it may send. The page then connects again.</param>
internal sealed class Microphone(WebSocket socket, int rate, TimeSpan longest)
{
    // A microphone's clock may run a little fast, and a busy browser sends what it has saved up.
    private const double MostPace = 1.1;
    private static readonly TimeSpan Burst = TimeSpan.FromSeconds(3), Patience = TimeSpan.FromSeconds(15);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private long _samples;

    private TimeSpan Heard => TimeSpan.FromSeconds((double)_samples / rate);

    public async Task Serve(LiveSession session, CancellationToken stopping)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        using Stream audio = WebSocketStream.Create(socket, WebSocketMessageType.Binary);
        byte[] bytes = new byte[rate / 20 * sizeof(short)];
        try
        {
            while (true)
            {
                deadline.CancelAfter(Patience);
                int count = await audio.ReadAtLeastAsync(bytes, bytes.Length, throwOnEndOfStream: false, deadline.Token);
                _samples += count / sizeof(short);
                if (ReasonToClose(hasEnded: count < bytes.Length) is var (status, reason))
                {
                    await socket.CloseAsync(status, reason, deadline.Token);
                    return;
                }

                foreach (Recognition heard in session.Push(MemoryMarshal.Cast<byte, short>(bytes.AsSpan())))
                {
                    byte[] json = JsonSerializer.SerializeToUtf8Bytes(
                        new { heard.IsFinal, heard.Text, heard.Slots, heard.Confidence }, JsonSerializerOptions.Web);
                    await socket.SendAsync(json, WebSocketMessageType.Text, endOfMessage: true, deadline.Token);
                }
            }
        }
        catch (Exception gone) when (gone is WebSocketException or OperationCanceledException)
        {
            // The browser left or fell silent, or the kiosk is stopping.
        }
    }

    private (WebSocketCloseStatus, string)? ReasonToClose(bool hasEnded) =>
        hasEnded ? (WebSocketCloseStatus.NormalClosure, "")
        : Heard > _clock.Elapsed * MostPace + Burst ? (WebSocketCloseStatus.PolicyViolation, "Faster than real time.")
        : Heard > longest ? (WebSocketCloseStatus.MessageTooBig, "The stream is too long.")
        : null;
}
