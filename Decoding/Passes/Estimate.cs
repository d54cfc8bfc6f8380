using AsrEngine.Data.Features;

namespace AsrEngine.Decoding.Passes;

/// <summary>What the rows of an <see cref="Estimate"/> stand for.</summary>
public enum EstimateKind
{
    /// <summary>One row of plain numbers.</summary>
    Numbers,

    /// <summary>One row that adds to the static features.</summary>
    Offset,

    /// <summary>A row for each frame, of values from 0 to 1.</summary>
    Track,

    /// <summary>Rows of any other kind.</summary>
    Table,
}

/// <summary>Numbers that a method estimated for an utterance, such as a bias or a mask.</summary>
/// <param name="Name">Its key in JSON.</param>
/// <param name="Kind">What the rows stand for.</param>
/// <param name="Values">The numbers. Those that the search settles are there once it has ended.</param>
public record Estimate(string Name, EstimateKind Kind, FrameMatrix Values)
{
    /// <summary>An estimate of one row.</summary>
    public Estimate(string name, EstimateKind kind, float[] row)
        : this(name, kind, new FrameMatrix(row.Length, row))
    {
    }
}
