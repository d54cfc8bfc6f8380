using AsrEngine.Data.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Data.Tests.Numerics;

[Trait("Category", "Kernel")]
public class MatrixProductTests
{
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(6, 7, 32)]
    [InlineData(13, 600, 37)]
    [InlineData(101, 33, 70)]
    public void Each_form_equals_the_product_in_doubles(int rows, int depth, int columns)
    {
        Random random = new(rows);
        Matrix<double> a = Matrix<double>.Build.Dense(rows, depth, (_, _) => (float)random.Normal());
        Matrix<double> b = Matrix<double>.Build.Dense(depth, columns, (_, _) => (float)random.Normal());
        float[] plain = random.Normals(rows * columns), transposed = random.Normals(rows * columns);

        // Panels that held a larger matrix must not leak it.
        Panels panels = new Panels().Load(random.Normals(700 * 90), 90);
        MatrixProduct.Multiply(Flat(a), panels.LoadTransposed(Flat(b.Transpose()), depth), plain);
        MatrixProduct.MultiplyTransposed(Flat(a.Transpose()), panels.Load(Flat(b), columns), transposed);

        Assert.Equal(Flat(a * b), plain, (x, y) => Math.Abs(x - y) < 1e-3);
        Assert.Equal(plain, transposed);
    }

    private static float[] Flat(Matrix<double> matrix) => Array.ConvertAll(matrix.ToRowMajorArray(), value => (float)value);
}
