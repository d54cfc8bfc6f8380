using System.Net;
using System.Net.WebSockets;
using AsrEngine.Data.Audio;
using AsrEngine.Recognizer.Tests.Experiments.Report;
using Kiosk;
using Microsoft.AspNetCore.Builder;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Voice;

/// <summary>The sample, on a free port of the loopback address, with digits for its wake word and its orders.</summary>
public sealed class KioskTests : IAsyncLifetime
{
    private readonly TempFolder _folder = new();
    private WebApplication _app;

    private Uri Address => new(Assert.Single(_app.Urls));

    public ValueTask InitializeAsync() => ValueTask.CompletedTask;

    public async ValueTask DisposeAsync()
    {
        await (_app?.DisposeAsync() ?? ValueTask.CompletedTask);
        _folder.Dispose();
    }

    [Fact]
    public async Task The_page_shows_the_slots_of_an_order_that_follows_the_wake_word()
    {
        using Browser browser = new();
        await Start();
        Waveform order = new(Stream([WakeScene.Said], pauseSeconds: 1.5), Rate);
        WavFile.Write(_folder["microphone.wav"], Resampler.Convert(order, 48000));
        await browser.Open(
            Address,
            "--use-fake-device-for-media-stream",
            "--use-fake-ui-for-media-stream",
            $"--use-file-for-fake-audio-capture={_folder["microphone.wav"]}");

        await browser.Evaluate<bool>("document.querySelector('button').click(), true");

        // The file plays in a loop, so a busy machine that drops some audio gets another try.
        await browser.WaitFor($"document.querySelector('#slots').textContent == 'digits{WakeScene.Command}note<b>'");
        Assert.Contains(WakeScene.Wake, await browser.Evaluate<string>("document.querySelector('#status').textContent"));
        Assert.DoesNotContain(browser.Events, each => each.Method == "Runtime.exceptionThrown");
    }

    [Theory]
    [InlineData(3600, 60, WebSocketCloseStatus.PolicyViolation)]
    [InlineData(1, 2, WebSocketCloseStatus.MessageTooBig)]
    public async Task A_stream_that_is_too_fast_or_too_long_is_closed(int longest, int seconds, WebSocketCloseStatus status)
    {
        await Start($"--longest-seconds={longest}");
        using ClientWebSocket socket = await Connect($"http://{Address.Authority}");

        await socket.SendAsync(new byte[2 * Rate * seconds], WebSocketMessageType.Binary, true, default);

        Assert.Equal(status, (await socket.ReceiveAsync(new byte[100], default)).CloseStatus);
    }

    [Fact]
    public async Task It_listens_on_the_loopback_address_to_its_own_page_and_to_four_microphones()
    {
        await Start();
        await Assert.ThrowsAsync<WebSocketException>(() => Connect("http://elsewhere.example"));
        using HttpClient client = new(new SocketsHttpHandler { UseProxy = false });
        client.DefaultRequestHeaders.Host = "elsewhere.example";
        Assert.Equal(HttpStatusCode.BadRequest, (await client.GetAsync(Address)).StatusCode);

        ClientWebSocket[] four = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Connect($"http://{Address.Authority}")));

        await Assert.ThrowsAsync<WebSocketException>(() => Connect($"http://{Address.Authority}"));
        Array.ForEach(four, socket => socket.Dispose());
        Assert.Equal("127.0.0.1", Address.Host);
    }

    private Task Start(params string[] more)
    {
        Model().Save(_folder["m.asr"]);
        _app = KioskApp.Create(
        [
            "--port=0", $"--model={_folder["m.asr"]}", $"--grammar={_folder.Write("g.gram", WakeScene.Jsgf)}",
            $"--wake={WakeScene.Wake}", $"--contentRoot={Path.Combine(Outside.Repository, "tests", "Samples", "Kiosk")}",
            "--Logging:LogLevel:Default=Warning", .. more,
        ]);
        return _app.StartAsync();
    }

    private async Task<ClientWebSocket> Connect(string origin)
    {
        ClientWebSocket socket = new() { Options = { Proxy = null } };
        socket.Options.SetRequestHeader("Origin", origin);
        await socket.ConnectAsync(new($"ws://{Address.Authority}/listen?rate={Rate}"), default);
        return socket;
    }
}
