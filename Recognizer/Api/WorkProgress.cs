namespace AsrEngine;

/// <summary>How far a long job has come.</summary>
/// <param name="Task">A few words on the step under way.</param>
/// <param name="Done">The parts of that step that are done.</param>
/// <param name="Total">The parts of that step in all.</param>
public readonly record struct WorkProgress(string Task, int Done, int Total);
