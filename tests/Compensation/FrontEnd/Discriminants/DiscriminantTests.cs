using AsrEngine.Compensation.FrontEnd.Discriminants;
using AsrEngine.Compensation.Tests.ModelSpace;
using AsrEngine.Data.Corpora;
using MathNet.Numerics.LinearAlgebra;

namespace AsrEngine.Compensation.Tests.FrontEnd.Discriminants;

public sealed class DiscriminantTests
{
    private const int Width = 4;

    private readonly Random _random = new(1);

    [Fact]
    public void Discriminants_whiten_the_classes_and_order_the_spread_between_them()
    {
        var (scatter, within, means) = Classes(6);
        Vector<double> centre = means.Aggregate((a, b) => a + b) / means.Length;
        Matrix<double> between =
            means.Select(mean => (mean - centre).OuterProduct(mean - centre)).Aggregate((a, b) => a + b) / means.Length;

        Matrix<double> w = scatter.Discriminants(3), spread = w * between * w.Transpose();

        Assert.Equal(0, (w * within * w.Transpose() - Matrix<double>.Build.DenseIdentity(3)).L2Norm(), 1e-4);
        Assert.Equal(0, spread.StrictlyLowerTriangle().L2Norm(), 1e-8);
        Assert.Equal(spread.Diagonal().OrderDescending(), spread.Diagonal());
        Assert.Equal(1, within.Solve(between).Evd().EigenValues.Max(value => value.Real) / spread[0, 0], 1e-4);
    }

    [Fact]
    public void Two_classes_give_Fishers_direction()
    {
        var (scatter, within, means) = Classes(2);

        Vector<double> found = scatter.Discriminants(1).Row(0);

        Assert.Equal(1, Math.Abs(found.Normalize(2) * within.Solve(means[0] - means[1]).Normalize(2)), 1e-8);
    }

    [Fact]
    public void Features_that_never_change_give_finite_discriminants()
    {
        ClassScatter scatter = new(2, new());
        scatter.Add(0, [1, 5]);
        scatter.Add(1, [1, 5]);

        Assert.All(scatter.Discriminants(1).Enumerate(), value => Assert.True(double.IsFinite(value)));
    }

    [Fact]
    public void Mllt_climbs_to_the_transform_that_makes_every_class_diagonal()
    {
        Matrix<double> mixing = RandomMatrix();
        Matrix<double>[] covariances =
        [
            .. Enumerable.Range(0, 6).Select(_ =>
                mixing * Matrix<double>.Build.DenseDiagonal(Width, Width, _ => Math.Exp(_random.Normal())) * mixing.Transpose()),
        ];
        Mllt mllt = new(Width, covariances.Select((covariance, i) => (10.0 + i, covariance)));

        for (int sweep = 0; sweep < 200; sweep++)
        {
            double before = mllt.LogLikelihood;
            mllt.Sweep();
            Assert.True(mllt.LogLikelihood >= before - 1e-10);
        }

        Assert.All(covariances, covariance =>
            Assert.Equal(0, (mllt.Transform * covariance * mllt.Transform.Transpose()).StrictlyLowerTriangle().L2Norm(), 1e-3));
    }

    [Fact]
    public void Lda_keeps_no_more_features_than_there_are_and_still_recognises()
    {
        List<Utterance> speech = new ToySpeech(2).Corpus(30);

        ToySystem system = ToySystem.Train(speech, "lda:context=1");

        Assert.Equal(3 * ToySystem.Statics, system.Model.Hmms.Mixtures.Dimension);
        Assert.InRange(system.Errors(null, speech), 0, 2);
    }

    private Matrix<double> RandomMatrix() =>
        Matrix<double>.Build.Dense(Width, Width, (i, j) => _random.Normal() + (i == j ? 2 : 0));

    private (ClassScatter Scatter, Matrix<double> Within, Vector<double>[] Means) Classes(int count)
    {
        const int Each = 40;
        ClassScatter scatter = new(Width, new());
        Matrix<double> mixing = RandomMatrix(), within = Matrix<double>.Build.Dense(Width, Width);
        var means = new Vector<double>[count];
        Vector<double> Draw() => Vector<double>.Build.Dense(Width, _ => _random.Normal());
        for (int label = 0; label < count; label++)
        {
            Vector<double> centre = 3 * Draw();
            List<Vector<double>> vectors = [.. Enumerable.Range(0, Each).Select(_ => centre + mixing * Draw())];
            vectors.ForEach(vector => scatter.Add(label, vector.ToArray()));
            Vector<double> mean = means[label] = vectors.Aggregate((a, b) => a + b) / Each;
            vectors.ForEach(vector => within += (vector - mean).OuterProduct(vector - mean) / (Each * count));
        }

        return (scatter, within, means);
    }
}
