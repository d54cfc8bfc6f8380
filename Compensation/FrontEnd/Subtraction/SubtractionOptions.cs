using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.FrontEnd.Subtraction;

/// <summary>The rule of spectral subtraction: gain = max(1 - over (|N| / |Y|)^p, floor^p)^(1/p).</summary>
/// <param name="Over">How many times the noise is taken away, from 0 to 10.</param>
/// <param name="Floor">The least gain on a magnitude, from 0 to 1.</param>
/// <param name="Domain">Whether p is 1 or 2.</param>
public sealed record SubtractionOptions(double Over, double Floor, SpectrumKind Domain);
