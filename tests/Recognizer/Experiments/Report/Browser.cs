using System.Diagnostics;
using System.Net.WebSockets;
using System.Text.Json;

namespace AsrEngine.Recognizer.Tests.Experiments.Report;

/// <summary>A headless Chromium with one tab, driven over its DevTools protocol on the loopback address.</summary>
internal sealed class Browser : IDisposable
{
    private readonly string _program = Outside.Program("chromium");
    private readonly TempFolder _profile = new();
    private readonly ClientWebSocket _socket = new() { Options = { Proxy = null } };
    private readonly CancellationTokenSource _deadline = new(TimeSpan.FromMinutes(3));
    private Process? _process;
    private string? _tab;
    private int _sent;

    /// <summary>What the tab has reported, other than answers.</summary>
    public List<(string Method, JsonElement Details)> Events { get; } = [];

    public Task Open(string path) => Open(new Uri(path));

    public async Task Open(Uri page, params string[] switches)
    {
        string[] arguments =
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            "--remote-debugging-port=0", $"--user-data-dir={_profile.Root}", "about:blank", .. switches,
            .. Environment.IsPrivilegedProcess ? new[] { "--no-sandbox" } : [],
        ];
        _process = Process.Start(new ProcessStartInfo(_program, arguments) { RedirectStandardError = true })!;
        string line = "";
        while (!line.StartsWith("DevTools listening on ", StringComparison.Ordinal))
        {
            line = await _process.StandardError.ReadLineAsync(_deadline.Token)
                ?? throw new IOException($"Chromium ended: {line}");
        }

        _ = _process.StandardError.ReadToEndAsync();
        await _socket.ConnectAsync(new(line.Split(' ')[^1]), _deadline.Token);
        JsonElement target = await Send("Target.createTarget", new { url = "about:blank" });
        JsonElement tab = await Send("Target.attachToTarget", new { targetId = target.GetProperty("targetId"), flatten = true });
        _tab = tab.GetProperty("sessionId").GetString();
        foreach (string domain in new[] { "Page", "Network", "Log", "Runtime" })
        {
            await Send($"{domain}.enable", new { });
        }

        await Send("Page.navigate", new { url = page.AbsoluteUri });
        await WaitFor($"location.protocol == '{page.Scheme}:' && document.readyState == 'complete'");
    }

    public async Task WaitFor(string condition)
    {
        while (!await Evaluate<bool>(condition))
        {
            await Task.Delay(50);
        }
    }

    public Task SetWidth(int width) =>
        Send("Emulation.setDeviceMetricsOverride", new { width, height = 800, deviceScaleFactor = 1, mobile = false });

    public async Task<T> Evaluate<T>(string expression) =>
        (await Send("Runtime.evaluate", new { expression, returnByValue = true }))
            .GetProperty("result").GetProperty("value").Deserialize<T>()!;

    public void Dispose()
    {
        _process?.Kill(entireProcessTree: true);
        _process?.WaitForExit();
        Array.ForEach<IDisposable?>([_socket, _process, _deadline, _profile], each => each?.Dispose());
    }

    private async Task<JsonElement> Send(string method, object parameters)
    {
        Dictionary<string, object> request = new() { ["id"] = ++_sent, ["method"] = method, ["params"] = parameters };
        if (_tab is not null)
        {
            request["sessionId"] = _tab;
        }

        await _socket.SendAsync(JsonSerializer.SerializeToUtf8Bytes(request), WebSocketMessageType.Text, true, _deadline.Token);
        while (true)
        {
            using Stream stream = WebSocketStream.CreateReadableMessageStream(_socket);
            JsonElement message = await JsonSerializer.DeserializeAsync<JsonElement>(stream, cancellationToken: _deadline.Token);
            if (message.TryGetProperty("id", out _))
            {
                return message.TryGetProperty("result", out JsonElement result)
                    ? result
                    : throw new IOException($"{method}: {message}");
            }

            Events.Add((message.GetProperty("method").GetString()!, message.GetProperty("params")));
        }
    }
}
