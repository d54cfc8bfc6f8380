using AsrEngine.Data.Features;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Networks;
using AsrEngine.Training.Networks;
using MathNet.Numerics.LinearAlgebra;
using static AsrEngine.Training.Tests.Networks.PlainNetwork;

namespace AsrEngine.Training.Tests.Networks;

public class NetworkTests
{
    [Theory]
    [InlineData(1, 3)]
    [InlineData(20, 1)]
    [InlineData(301, 3)]
    public void The_forward_pass_equals_a_plain_one_in_doubles(int frames, int stride)
    {
        Random random = new(frames);
        TimeDelayNetwork network = Random(random, stride);
        FrameMatrix mel = random.Frames(frames, Bands);
        NetworkStream stream = new(network, mel);

        stream.Advance();

        double[] expected = [.. LogPosteriors(network, mel).SelectMany(row => row)];
        Assert.Equal(expected, [.. stream.LogPosteriors.Values], (x, y) => Math.Abs(x - y) < 1e-4);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(17)]
    public void A_stream_gives_the_bits_of_a_whole_file_and_waits_just_its_look_ahead(int chunk)
    {
        Random random = new(chunk);
        TimeDelayNetwork network = Random(random);
        FrameMatrix mel = random.Frames(20 * 17, Bands), growing = new(Bands) { IsGrowing = true };
        NetworkStream whole = new(network, mel), live = new(network, growing);
        List<int> waits = [];

        whole.Advance();
        for (int first = 0; first < mel.Count; first += chunk)
        {
            mel.Rows(first, chunk).CopyTo(growing.Append(chunk));
            live.Advance();
            waits.Add(growing.Count - live.LogPosteriors.Count * network.Input.Stride);
        }

        growing.IsGrowing = false;
        live.Advance();

        Assert.Equal(whole.LogPosteriors.Values, live.LogPosteriors.Values);
        Assert.Equal(network.LookAhead, waits.Max());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.4f)]
    public void Every_layers_gradient_equals_finite_differences(float anchorShare)
    {
        Random random = new(1);
        TimeDelayNetwork network = Random(random), origin = Random(random);
        Example[] examples =
            [.. new[] { 21, 15 }.Select(n => new Example(random.Frames(n, Bands), random.GetItems<int>([0, 3, 6], n)))];
        Minibatch batch = new(network.Input, rows: 12);
        batch.Fill(new Queue<Example>(examples).Dequeue);
        float[][] gradients = [.. network.Layers.Select(layer => new float[layer.Weights.Values.Length])];
        Panels[] transposes =
            [.. network.Layers.Select(each => new Panels().LoadTransposed(each.Weights.Values[..^each.Outputs], each.Outputs))];
        double[][][] anchors = [.. examples.Select(example => LogPosteriors(origin, example.Mel))];

        Anchor anchor = new(new Backpropagation(origin, 12).Forward(batch), anchorShare);
        new Backpropagation(network, 12).Run(batch, transposes, gradients, anchor);

        foreach (var (layer, gradient) in network.Layers.Zip(gradients))
        {
            foreach (int i in Enumerable.Range(0, 5).Select(_ => random.Next(gradient.Length)).Append(gradient.Length - 1))
            {
                float weight = layer.Weights.Values[i], above = weight + 1e-5f, below = weight - 1e-5f;
                Assert.Equal((LossAt(above) - LossAt(below)) / (above - below), gradient[i], 1e-3);
                layer.Weights.Values[i] = weight;

                double LossAt(float value)
                {
                    layer.Weights.Values[i] = value;
                    return examples.Zip(anchors, Loss).Sum();
                }
            }
        }

        double Loss(Example example, double[][] anchored) => -LogPosteriors(network, example.Mel).Select((logs, row) =>
            (1 - anchorShare) * example.Classes[(3 * row)..(3 * row + 3)].Average(target => logs[target])
            + anchorShare * logs.Zip(anchored[row], (own, other) => own * Math.Exp(other)).Sum()).Sum();
    }

    [Fact]
    public void Muon_steps_along_the_gradients_singular_vectors_all_about_equally()
    {
        Random random = new(1);
        Layer layer = new([0], new(8, 20));
        Matrix<float> gradient = Matrix<float>.Build.Dense(20, 8, (_, j) => (float)(random.Normal() * Math.Pow(0.7, j)));
        var svd = gradient.Svd();

        new Muon(layer).Step(1, rate: 1, gradient.ToRowMajorArray());

        Matrix<float> step = Matrix<float>.Build.DenseOfRowMajor(20, 8, layer.Weights.Values.ToArray()) / (0.2f * MathF.Sqrt(20));
        Matrix<float> inBasis = -svd.U.Transpose() * step * svd.VT.Transpose();
        Assert.True(svd.ConditionNumber > 10);
        Assert.All(inBasis.Diagonal(), value => Assert.InRange(value, 0.65, 1.35));
        Assert.Equal(inBasis.Diagonal().L2Norm(), inBasis.FrobeniusNorm(), 1e-4);
    }
}
