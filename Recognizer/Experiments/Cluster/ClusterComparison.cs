using AsrEngine.Experiments.Running;

namespace AsrEngine.Experiments.Cluster;

/// <summary>Compares on a cluster: one job array for each stage fills the comparison's cache.</summary>
internal static class ClusterComparison
{
    /// <summary>
    /// A piece holds nothing: it marks that its work was tried. What the cache still lacks is then done locally.
    /// </summary>
    public static void FillCache(SharedWork work, Schedule schedule)
    {
        foreach (Stage stage in Enum.GetValues<Stage>())
        {
            int pieces = schedule.Tasks(stage).Count;
            work.Complete(new(stage.ToString().ToLowerInvariant(), pieces, (piece, _) => schedule.Run(stage, piece, pieces)));
        }
    }
}
