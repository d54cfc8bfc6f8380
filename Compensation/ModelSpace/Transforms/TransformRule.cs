using AsrEngine.Training.Estimation;

namespace AsrEngine.Compensation.ModelSpace.Transforms;

/// <summary>Which elements of A are free, from the most to the fewest.</summary>
internal enum TransformForm
{
    Full,

    /// <summary>A block for the statics, and one for each order of deltas.</summary>
    Block,

    Diagonal,
}

/// <summary>Chooses the richest transform that some statistics can bear.</summary>
/// <param name="Form">The richest form wanted.</param>
/// <param name="Statics">The size of a block.</param>
/// <param name="FramesPerUnknown">The frames needed for each unknown in a row.</param>
/// <param name="PriorFrames">The strength of the pull toward a diagonal matrix.</param>
internal sealed record TransformRule(TransformForm Form, int Statics, double FramesPerUnknown, double PriorFrames = 0)
{
    /// <summary>Statistics that hold what this form and the simpler ones need, perhaps under a key of others.</summary>
    public TransformStatistics StatisticsFor(int width, Statistics? statistics = null, int key = 0) =>
        new(width, Form != TransformForm.Full && width % Statics == 0 ? Statics : width, statistics, key);

    /// <summary>A transform of the form wanted, or null if the frames are too few or too much alike.</summary>
    public AffineTransform? Solve(TransformStatistics statistics)
    {
        int size = Form switch
        {
            TransformForm.Full => statistics.Width,
            TransformForm.Block when statistics.Width % Statics == 0 => Statics,
            _ => 1,
        };
        return statistics.Frames >= FramesPerUnknown * (size + 1)
            ? TransformSolver.Start(statistics, size, PriorFrames)?.Solve()
            : null;
    }

    /// <summary>Tries simpler forms in turn. Null if not even a diagonal transform can be estimated.</summary>
    public AffineTransform? SolveOrBackOff(TransformStatistics statistics) =>
        Solve(statistics) ?? (Form == TransformForm.Diagonal ? null : (this with { Form = Form + 1 }).SolveOrBackOff(statistics));
}
