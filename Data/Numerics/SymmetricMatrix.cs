namespace AsrEngine.Data.Numerics;

/// <summary>The lower half of a symmetric matrix, dense or banded, which <see cref="Factor"/> turns into the L of L L'.</summary>
/// <param name="size">The number of rows.</param>
/// <param name="bandwidth">How far from the diagonal an entry may be.</param>
internal sealed class SymmetricMatrix(int size, int bandwidth)
{
    private readonly double[] _band = new double[size * (bandwidth + 1)];

    public SymmetricMatrix(int size)
        : this(size, Math.Max(0, size - 1))
    {
    }

    public int Size => size;

    /// <summary>An entry on or below the diagonal.</summary>
    public ref double this[int row, int column] => ref _band[row * bandwidth + column];

    /// <summary>Replaces the matrix by L. Returns false if it is not positive definite.</summary>
    public bool Factor() => Cholesky.Factor(_band, size, bandwidth);

    /// <summary>After factoring, replaces b by the x of L L' x = b.</summary>
    public void Solve(Span<double> b) => Cholesky.Solve(_band, b, bandwidth);

    /// <summary>After factoring, replaces b by the x of L' x = b. A shorter b uses the top left corner.</summary>
    public void SolveUpper(Span<double> b) => Cholesky.SolveUpper(_band, b, bandwidth);
}
