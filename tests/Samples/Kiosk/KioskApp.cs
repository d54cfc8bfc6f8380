using System.Net;
using System.Net.WebSockets;
using AsrEngine;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.RateLimiting;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;

namespace Kiosk;

/// <summary>Serves the page, and a WebSocket for each microphone, to this machine alone.</summary>
internal static class KioskApp
{
    private const int MostMicrophones = 4;

    public static WebApplication Create(string[] args)
    {
        WebApplicationBuilder builder = WebApplication.CreateBuilder(args);
        ConfigurationManager settings = builder.Configuration;
        builder.WebHost.ConfigureKestrel(server => server.Listen(IPAddress.Loopback, settings.GetValue("port", 5000)));
        builder.Services.AddHostFiltering(filter => filter.AllowedHosts = ["localhost", "127.0.0.1"]);
        builder.Services.AddRateLimiter(limits =>
            limits.AddConcurrencyLimiter("microphones", limit => limit.PermitLimit = MostMicrophones));
        builder.Services.AddAsrEngine(
            SpeechModel.Load(settings["model"] ?? "builtin"),
            new() { Grammar = SpeechGrammar.Load(settings["grammar"] ?? "order.gram"), RejectBelow = 0.5 });

        WebApplication app = builder.Build();
        var recognizer = app.Services.GetRequiredService<SpeechRecognizer>();
        Keyword wake = new(settings["wake"] ?? "computer", settings.GetValue("threshold", 0.5));
        LiveOptions live = new() { WakeWords = [wake], EndSilence = TimeSpan.FromSeconds(0.6) };

        // A word that the model cannot say should stop the start, and not the first customer.
        recognizer.Listen(16000, live);

        app.UseDefaultFiles().UseStaticFiles().UseWebSockets().UseRateLimiter();
        app.MapGet("/wake", () => wake.Phrase);
        app.Map("/listen", async (HttpContext context, int rate) =>
        {
            // Browsers let any site open a WebSocket to this machine, and only say which one it is.
            if (!context.WebSockets.IsWebSocketRequest || context.Request.Headers.Origin != $"http://{context.Request.Host}"
                || rate is < 8000 or > 96000)
            {
                return Results.BadRequest("Open a WebSocket from the kiosk's page, with a rate from 8000 to 96000.");
            }

            using WebSocket socket = await context.WebSockets.AcceptWebSocketAsync();
            TimeSpan longest = TimeSpan.FromSeconds(settings.GetValue("longest-seconds", 3600));
            await new Microphone(socket, rate, longest).Serve(recognizer.Listen(rate, live), app.Lifetime.ApplicationStopping);
            return Results.Empty;
        }).RequireRateLimiting("microphones");
        return app;
    }
}
