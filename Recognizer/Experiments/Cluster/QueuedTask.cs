namespace AsrEngine.Experiments.Cluster;

/// <summary>One task of a job array as squeue lists it. The states and reasons are those of squeue's manual.</summary>
internal sealed record QueuedTask(int Number, string State, string Reason, string Script)
{
    public const string Pending = "PENDING", Completed = "COMPLETED", Cancelled = "CANCELLED", Preempted = "PREEMPTED";

    public bool HasEnded =>
        State is Completed or Cancelled or Preempted
            or "FAILED" or "TIMEOUT" or "OUT_OF_MEMORY" or "NODE_FAIL" or "BOOT_FAIL" or "DEADLINE";

    public bool IsWaiting => State is Pending or "REQUEUE_HOLD" or "RESV_DEL_HOLD" or "SPECIAL_EXIT";

    /// <summary>Whether it waits only for its turn, as any task may.</summary>
    public bool WaitsItsTurn =>
        Reason is "None" or "Priority" or "Resources" or "JobArrayTaskLimit" or "WaitingForScheduling" or "Cleaning" or "Prolog";

    /// <summary>Whether it asks for what it will never be given, however long it waits.</summary>
    public bool CanNeverStart =>
        State == Pending
        && (Reason is "PartitionTimeLimit" or "PartitionConfig" or "BadConstraints" or "DependencyNeverSatisfied"
                or "InvalidAccount" or "InvalidQOS" or "AccountNotAllowed" or "QOSNotAllowed" or "MaxMemPerLimit"
            || Reason.Contains("PerJob", StringComparison.Ordinal));
}
