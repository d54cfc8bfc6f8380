namespace AsrEngine.Decoding.Search;

/// <summary>The head of a path: its score relative to a recent best, its last <see cref="Traceback"/> record, and its own state.</summary>
internal struct Token<TPath>
    where TPath : struct
{
    public float Score;
    public int Trace;
    public TPath Path;

    public readonly bool IsAlive => Score > float.NegativeInfinity;

    public readonly Token<TPath> Plus(float weight) => this with { Score = Score + weight };
}

/// <summary>The state of a path in the plain search.</summary>
internal readonly struct NoPath;

/// <summary>Where a path has got to: its whole score, and its last <see cref="Traceback"/> record.</summary>
internal readonly record struct PathEnd(double Score, int Trace, int Token)
{
    public bool IsAlive => Score > double.NegativeInfinity;
}
