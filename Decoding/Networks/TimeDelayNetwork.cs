using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Decoding.Networks;

/// <summary>
/// A time-delay network (Waibel et al. 1989) from log mel energies to the posteriors of classes. The first layer gives h, each
/// hidden layer adds ReLU(layer(LayerNorm(h))) to it, and the last layer maps LayerNorm(h) to the logits.
/// </summary>
/// <param name="Input">How frames become rows.</param>
/// <param name="Whitening">A fixed map that decorrelates those rows. Its last output is the 1 that a bias needs.</param>
/// <param name="Layers">The first, the hidden ones and the last.</param>
internal sealed record TimeDelayNetwork(NetworkInput Input, Layer Whitening, IReadOnlyList<Layer> Layers)
{
    /// <summary>The width of h is a multiple of this, which is two of the widest vectors.</summary>
    public const int WidthUnit = 32;

    private const int MostDelay = 100;

    public int Width => Layers[0].Outputs;

    public int Classes => Layers[^1].Outputs;

    public int WeightCount => Layers.Sum(layer => layer.Weights.Values.Length);

    /// <summary>The most frames that must follow a frame before it can be scored.</summary>
    public int LookAhead => Input.Stride * (1 + Layers.Sum(layer => layer.Delays[^1])) - 1 + NetworkInput.Margin;

    public static TimeDelayNetwork Read(SectionReader section)
    {
        NetworkInput input = new(section.ReadInt(1, 256), section.ReadInt(1, 8), section.ReadBool());
        Layer whitening = new([0], new(input.Width, section.ReadFloats(input.Width * input.Width)));
        Layer[] layers = section.ReadList(() =>
        {
            int[] delays = section.ReadList(() => section.ReadInt(-MostDelay, MostDelay));
            int outputs = section.ReadInt(1);
            float[] weights = section.ReadHalves();
            section.Require(delays.Contains(0) && delays.SequenceEqual(delays.Order()) && weights.Length > outputs);
            section.Require(weights.Length % outputs == 0 && (weights.Length / outputs - 1) % delays.Length == 0);
            return new Layer(delays, new(outputs, weights));
        });

        section.Require(layers is [{ Delays: [0] }, .., { Delays: [0] }] && layers[0].Inputs == whitening.Inputs);
        int width = layers[0].Outputs;
        section.Require(width % WidthUnit == 0 && layers.Skip(1).All(layer => layer.Inputs == width));
        section.Require(layers.SkipLast(1).All(layer => layer.Outputs == width));
        return new(input, whitening, layers);
    }

    /// <summary>The weights are rounded to 16 bits, which halves the file and costs no accuracy.</summary>
    public void Write(SectionWriter section)
    {
        section.Write(Input.Bands);
        section.Write(Input.Stride);
        section.Write(Input.HasLevels);
        section.Write(Whitening.Weights.Values);
        section.WriteList(Layers, layer =>
        {
            section.WriteList(layer.Delays, section.Write);
            section.Write(layer.Outputs);
            section.WriteHalves(layer.Weights.Values);
        });
    }
}
