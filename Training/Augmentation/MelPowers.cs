using System.Numerics.Tensors;
using AsrEngine.Data.Mixing;

namespace AsrEngine.Training.Augmentation;

/// <summary>The power in each mel band over time, where sounds add. A band's frames lie together, for speed.</summary>
internal sealed class MelPowers(int bands, int frames)
{
    public int Bands => bands;

    public int Frames => frames;

    public float[] Values { get; } = new float[bands * frames];

    public Span<float> this[int band] => Values.AsSpan(band * frames, frames);

    /// <summary>The frames that are left of some when they go by so many times as fast.</summary>
    public static int[] Paced(int[] frames, double speed) =>
        [.. Enumerable.Range(0, (int)Math.Ceiling((frames.Length - 0.5) / speed)).Select(t => frames[(int)(t * speed)])];

    /// <summary>So many frames from a random place on, wrapping round.</summary>
    public MelPowers Stretch(int count, SeededRandom random)
    {
        MelPowers stretch = new(bands, count);
        for (int done = 0, start = random.Below(frames), length; done < count; done += length, start = 0)
        {
            length = Math.Min(frames - start, count - done);
            for (int b = 0; b < bands; b++)
            {
                this[b].Slice(start, length).CopyTo(stretch[b][done..]);
            }
        }

        return stretch;
    }

    /// <summary>The frames with these numbers.</summary>
    public MelPowers Pick(ReadOnlySpan<int> chosen)
    {
        MelPowers picked = new(bands, chosen.Length);
        for (int b = 0; b < bands; b++)
        {
            Span<float> from = this[b], to = picked[b];
            for (int t = 0; t < chosen.Length; t++)
            {
                to[t] = from[chosen[t]];
            }
        }

        return picked;
    }

    public void Add(MelPowers other, double gain) => TensorPrimitives.MultiplyAdd(other.Values, (float)gain, Values, Values);

    public void Scale(double gain) => TensorPrimitives.Multiply(Values, (float)gain, Values);

    public void Scale(int band, double gain) => TensorPrimitives.Multiply(this[band], (float)gain, this[band]);
}
