using System.Runtime.Intrinsics;
using AsrEngine.Data.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Data.Tests.Numerics;

[Trait("Category", "Kernel")]
public class VectorArithmeticTests
{
    [Fact]
    public void Exp_and_log_equal_the_runtimes()
    {
        for (float x = -80; x < 80; x += 0.0137f)
        {
            Assert.Equal(1, Lanes.Exp(Vector512.Create(x))[15] / Math.Exp(x), 1e-5);
            Assert.Equal(Math.Log(MathF.Exp(x)), Lanes.Log(Vector512.Create(MathF.Exp(x)))[0], 2e-7 * (1 + Math.Abs(x)));
        }
    }

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(13, 23, 37)]
    [InlineData(23, 13, 16)]
    [InlineData(5, 3, 9)]
    public void A_linear_map_equals_the_matrix_product(int outputs, int inputs, int rows)
    {
        Random random = new(rows);
        var matrix = Matrix<double>.Build.Dense(outputs, inputs, (i, j) => Math.Abs(i - j) < 4 ? random.Normal() : 0);
        float[] input = random.Normals(rows * inputs), output = new float[rows * outputs];

        new LinearMap(matrix.ToArray()).MapRows(input, output);

        Matrix<double> expected = matrix * Matrix<double>.Build.Dense(inputs, rows, (j, row) => input[row * inputs + j]);
        Assert.All(
            output.Index(), value => Assert.Equal(expected[value.Index % outputs, value.Index / outputs], value.Item, 1e-5));
    }

    [Fact]
    public void Row_products_of_any_shape_equal_the_plain_sums()
    {
        Random random = new(5);
        for (int rows = 0; rows < 10; rows++)
        {
            for (int width = 1; width < 36; width++)
            {
                float[] matrix = random.Normals(rows * width), x = random.Normals(width), sum = random.Normals(rows);
                double[] expected =
                    [.. sum.Select((start, i) => start + 0.3 * x.Select((value, j) => matrix[i * width + j] * value).Sum())];

                RowProducts.Add(matrix, x, 0.3f, sum);

                Assert.All(sum.Index(), value => Assert.Equal(expected[value.Index], value.Item, 1e-5));
            }
        }
    }

    [Fact]
    public void A_transpose_of_any_shape_moves_every_value_and_touches_nothing_else()
    {
        for (int rows = 0; rows < 20; rows++)
        {
            for (int columns = 0; columns < 12; columns++)
            {
                float[] source = [.. Enumerable.Range(1, 20 * 13).Select(value => (float)value)], target = new float[12 * 21];

                Columns.Transpose(source, 13, rows, columns, target, 21);

                Assert.Equal(
                    target.Select((_, i) => i / 21 < columns && i % 21 < rows ? source[i % 21 * 13 + i / 21] : 0), target);
            }
        }
    }

    [Fact]
    public void Cholesky_solves_as_a_library_does_and_refuses_an_indefinite_matrix()
    {
        Random random = new(3);
        var root = Matrix<double>.Build.Dense(9, 12, (_, _) => random.Normal());
        var b = Vector<double>.Build.Dense(9, _ => random.Normal());
        double[] factor = root.TransposeAndMultiply(root).ToRowMajorArray(), x = b.ToArray();

        Assert.True(Cholesky.Factor(factor, 9));
        Cholesky.Solve(factor, x);

        Assert.True((root.TransposeAndMultiply(root).Solve(b) - Vector<double>.Build.Dense(x)).L1Norm() < 1e-9);
        Assert.False(Cholesky.Factor([1, 2, 2, 1], 2));
    }
}
