using AsrEngine.Data.Features;
using AsrEngine.Data.Models;

namespace AsrEngine.Compensation.ModelSpace.Bias;

internal static class BiasedFeatures
{
    /// <summary>
    /// How many leading features a channel shifts: the statics, unless a projection has left fewer features than that.
    /// </summary>
    public static int Count(FrontEndOptions frontEnd, MixtureSet gaussians) => Math.Min(frontEnd.Statics, gaussians.Dimension);
}
