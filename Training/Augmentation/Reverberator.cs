using System.Numerics.Tensors;
using AsrEngine.Data.Mixing;

namespace AsrEngine.Training.Augmentation;

/// <summary>A room in mel powers: each band is convolved with the way that the room's response decays in that band.</summary>
internal sealed class Reverberator
{
    private const double LongestSeconds = 0.8;

    private readonly MelSpace _space;
    private readonly MelPowers _decay;

    public Reverberator(MelSpace space, Room room)
    {
        // The direct sound goes in the middle of the first frame.
        float[] response = room.Response(space.Options.Rate);
        int peak = TensorPrimitives.IndexOfMaxMagnitude(response), lead = space.Options.WindowSamples / 2;
        ReadOnlySpan<float> kept = response.AsSpan(Math.Max(0, peak - lead));
        kept = kept[..Math.Min(kept.Length, (int)(LongestSeconds * space.Options.Rate))];
        float[] samples = [.. new float[Math.Max(0, lead - peak)], .. kept, .. new float[2 * lead + 1]];
        Levels.Scale(samples, 1 / Math.Abs(response[peak]));
        (_space, _decay) = (space, space.Powers(samples));
    }

    /// <summary>The sound in a room so many times the size, from a random distance and at the level that it had.</summary>
    public MelPowers Apply(MelPowers dry, double size, SeededRandom random)
    {
        MelPowers decay = _decay.Pick(MelPowers.Paced([.. Enumerable.Range(0, _decay.Frames)], 1 / size));
        MelPowers wet = new(dry.Bands, dry.Frames), tail = new(dry.Bands, dry.Frames);
        for (int b = 0; b < dry.Bands; b++)
        {
            TensorPrimitives.Multiply(dry[b], decay[b][0], wet[b]);
            for (int lag = 1; lag < Math.Min(decay.Frames, dry.Frames); lag++)
            {
                TensorPrimitives.MultiplyAdd(dry[b][..^lag], decay[b][lag], tail[b][lag..], tail[b][lag..]);
            }
        }

        // Echoes add with random phases, so the tail varies as a noise does.
        TensorPrimitives.Multiply(tail.Values, _space.Texture.Stretch(dry.Frames, random).Values, tail.Values);
        _space.Mix(wet, tail, MelSpace.Power(random.Uniform(-6, 3)), random);
        wet.Scale(_space.Level(dry) / _space.Level(wet));
        return wet;
    }
}
