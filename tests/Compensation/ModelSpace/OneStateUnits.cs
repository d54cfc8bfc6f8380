using AsrEngine.Data.Models;

namespace AsrEngine.Compensation.Tests.ModelSpace;

internal static class OneStateUnits
{
    /// <summary>A model with a unit for each mixture. The first is silence.</summary>
    public static AcousticModel Of(MixtureSet mixtures) => new(
        UnitKind.Word,
        [
            .. Enumerable.Range(0, mixtures.Count)
                .Select(
                    state => new Unit($"u{state}", HmmTopology.LeftToRight(1), [new TyingLeaf(state)]) { IsFiller = state == 0 }),
        ],
        0,
        mixtures);
}
