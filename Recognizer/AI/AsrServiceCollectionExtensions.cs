using AsrEngine;
using AsrEngine.Extensions.AI;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

// Registrations go in the container's own namespace, where people look for them.
#pragma warning disable IDE0130
namespace Microsoft.Extensions.DependencyInjection;
#pragma warning restore IDE0130

/// <summary>Registers AsrEngine for dependency injection.</summary>
public static class AsrServiceCollectionExtensions
{
    /// <summary>Adds one <see cref="SpeechRecognizer"/>, and an <see cref="ISpeechToTextClient"/> over it.</summary>
    /// <param name="services">The container.</param>
    /// <param name="model">By default the built-in one.</param>
    /// <param name="options">How to recognise. If they name no logger, the container's serves.</param>
    /// <param name="live">As for <see cref="AsrSpeechToTextClient"/>.</param>
    public static IServiceCollection AddAsrEngine(
        this IServiceCollection services, SpeechModel? model = null, RecognizerOptions? options = null, LiveOptions? live = null)
    {
        options ??= new();
        return services
            .AddSingleton(provider => new SpeechRecognizer(
                model ?? SpeechModel.BuiltIn,
                options.Logger is NullLogger && provider.GetService<ILogger<SpeechRecognizer>>() is { } logger
                    ? options with { Logger = logger }
                    : options))
            .AddSingleton<ISpeechToTextClient>(
                provider => new AsrSpeechToTextClient(provider.GetRequiredService<SpeechRecognizer>(), live));
    }
}
