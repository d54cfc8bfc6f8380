using System.Reflection;
using System.Runtime.InteropServices;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Experiments.Report;

/// <summary>What made the results, so that someone else can make them again.</summary>
internal static class Provenance
{
    private const string Processors = "/proc/cpuinfo";

    public static string Version =>
        "AsrEngine "
        + typeof(Provenance).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion;

    public static string Machine => FormattableString.Invariant(
        $"{Processor}, {Environment.ProcessorCount} cores, {VectorBits}-bit vectors, ")
        + $"{RuntimeInformation.OSDescription}, {RuntimeInformation.FrameworkDescription}";

    private static int VectorBits => 32 * Lanes.Widest;

    private static string Processor =>
        (File.Exists(Processors) ? File.ReadLines(Processors) : [])
            .FirstOrDefault(line => line.StartsWith("model name", StringComparison.Ordinal))?.Split(':', 2)[^1].Trim()
        ?? Environment.GetEnvironmentVariable("PROCESSOR_IDENTIFIER")
        ?? RuntimeInformation.ProcessArchitecture.ToString();
}
