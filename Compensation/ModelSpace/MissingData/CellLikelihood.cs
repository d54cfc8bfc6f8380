using System.Runtime.CompilerServices;
using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.ModelSpace.MissingData;

/// <summary>
/// Tabulates p(y | x) for a cell whose log noise power n is logistic, about the level that its mask implies. With r the log SNR,
/// x = y - softplus(-r) and n = y - softplus(r). The Jacobian is 1, so each step in r puts the density of its n on its x.
/// </summary>
/// <param name="slope">That of the mask, per decibel. It is also the steepness of the logistic.</param>
/// <param name="spectrum">What the features are logs of.</param>
internal sealed class CellLikelihood(double slope, SpectrumKind spectrum)
{
    private const float HighestMaskSnr = 10;

    private static readonly (float OverSpeech, float OverNoise)[] Steps =
        [.. Enumerable.Range(0, 200).Select(n => 20 - 0.3f * n).Select(r => (Softplus(-r), Softplus(r)))];

    private readonly float _steepness = (float)(slope * 10 / Math.Log(10)), _unit = spectrum == SpectrumKind.Power ? 1 : 0.5f;

    /// <summary>Adds it to the grid's points, up to a factor. Each step is shared between its two nearest points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Tabulate(float observed, float mask, MarginalTables.Grid grid, Span<float> points)
    {
        float centre = Softplus(Math.Min(MathF.Log(mask / (1 - mask)) / _steepness, HighestMaskSnr));
        float top = Math.Clamp((observed - grid.Lowest) / grid.Step, 1, points.Length - 1.001f), scale = _unit / grid.Step;
        foreach (var (overSpeech, overNoise) in Steps)
        {
            float at = top - overSpeech * scale;
            if (at < 0)
            {
                break;
            }

            float odds = MathF.Exp(-Math.Min(_steepness * Math.Abs(overNoise - centre), 30));
            float density = odds / ((1 + odds) * (1 + odds)), upper = at - (int)at;
            points[(int)at] += density * (1 - upper);
            points[(int)at + 1] += density * upper;
        }
    }

    private static float Softplus(float value) => MathF.Log(1 + MathF.Exp(value));
}
