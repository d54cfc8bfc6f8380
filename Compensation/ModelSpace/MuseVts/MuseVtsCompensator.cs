using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Passes;
using Lane = System.Runtime.Intrinsics.Vector512<float>;

namespace AsrEngine.Compensation.ModelSpace.MuseVts;

/// <summary>Gives each utterance its equalizer, and holds what all their filters start from.</summary>
internal sealed class MuseVtsCompensator : Compensator
{
    // Deviations in nepers of magnitude: of each band, and of a gain on all of them.
    private static readonly (double Band, double Gain) UnknownChannel = (0.1, 0.5), EstimatedChannel = (0.1, 0.3);

    private readonly ConditionalWeakTable<MixtureSet, GaussianLanes[][]> _states = [];
    private readonly Lane _bandPrecision;
    private readonly float _squaredTolerance;

    /// <param name="trained">The model, whose quietest Gaussians suggest how much a noise varies.</param>
    /// <param name="geometry">The front end's matrices.</param>
    /// <param name="drift">How far the noise's level moves in a frame, in nepers of magnitude.</param>
    /// <param name="tolerance">How far, as the RMS over the bands and in those nepers, a Taylor series is trusted.</param>
    public MuseVtsCompensator(MixtureSet trained, NoiseGeometry geometry, double drift, double tolerance)
    {
        Geometry = geometry;
        Drift = Variances((Band: drift / 2, Gain: drift));
        _bandPrecision = Streams.Of([.. ChannelPrior.Precisions(geometry, (1, 0)).Select(p => (float)p)], geometry.Statics)[0];
        _squaredTolerance = (float)(tolerance * tolerance * geometry.Bands);
        Streams variance = Streams.Of(QuietVariance(trained), geometry.Statics);
        Prior = new() { NoiseError = variance[0], ChannelError = Variances(UnknownChannel), Variance = variance };
    }

    public NoiseGeometry Geometry { get; }

    public int Tokens { get; init; } = 1;

    /// <summary>What each frame adds to the error variance of the noise.</summary>
    public Lane Drift { get; }

    /// <summary>The filter before any frame, when nothing is known. The first frame then stands for the noise.</summary>
    public NoiseFilter Prior { get; }

    /// <summary>Finds the noise and channel that the filters start from, in whole utterances.</summary>
    /// <remarks>Without it, speech far quieter than the model's passes for noise before a path finds the gain.</remarks>
    public Compensator? Start { get; init; }

    public override bool IsIncremental => Start is null;

    public override bool PoolsSpeaker => Start?.PoolsSpeaker ?? false;

    public override bool RemembersSpeaker => Start?.RemembersSpeaker ?? false;

    public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
    [
        .. utterances.Zip(Start?.Compensate(utterances, align) ?? utterances, (utterance, started) =>
        {
            NoiseEqualizer equalizer = new(utterance.Features.Vectors, utterance.Gaussians, this)
            {
                First = Start is null ? null : StartingFrom(started.Noise!),
                Garbage = Start is null ? null : started.Scorer as GarbageScorer,
            };
            return utterance with { Equalizer = equalizer, Noise = equalizer.Winning, Speaker = started.Speaker };
        }),
    ];

    public NoiseModel NewNoise()
    {
        NoiseModel noise = new(new float[Geometry.Statics], new float[Geometry.Dimension], new float[Geometry.Statics]);
        Prior.CopyTo(noise);
        return noise;
    }

    /// <summary>The Gaussians of each state, side by side.</summary>
    public GaussianLanes[][] StatesOf(MixtureSet clean) => _states.GetValue(clean, _ =>
    [
        .. Enumerable.Range(0, clean.Count).Select(state => Enumerable.Range(clean.First(state), clean.SizeOf(state))
            .Chunk(Columns.Height).Select(numbers => GaussianLanes.Of(clean, numbers)).ToArray()),
    ]);

    /// <summary>Whether a step in the statics is within the tolerance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsNear(Lane step) => Vector512.Sum(step * step * _bandPrecision) < _squaredTolerance;

    private NoiseFilter StartingFrom(NoiseModel noise)
    {
        Streams variance = Streams.Of(noise.Variance, Geometry.Statics);
        return new()
        {
            Noise = Streams.Of(noise.Mean, Geometry.Statics)[0],
            NoiseError = variance[0],
            Channel = Streams.Of(noise.Channel, Geometry.Statics)[0],
            ChannelError = Variances(EstimatedChannel),
            Variance = variance,
        };
    }

    private Lane Variances((double Band, double Gain) deviation) =>
        Streams.Of([.. ChannelPrior.Precisions(Geometry, deviation).Select(p => (float)(1 / p))], Geometry.Statics)[0];

    /// <summary>The median variances of the quietest fiftieth of the Gaussians.</summary>
    private float[] QuietVariance(MixtureSet trained)
    {
        int[] quiet = [.. Enumerable.Range(0, trained.GaussianCount)
            .OrderBy(g => TensorPrimitives.Dot(trained.Mean(g)[..Geometry.Statics], Geometry.UnitGain))
            .Take(trained.GaussianCount / 50 + 1)];
        return [.. Enumerable.Range(0, trained.Dimension)
            .Select(i => quiet.Select(g => trained.Variance(g)[i]).Order().ElementAt(quiet.Length / 2))];
    }
}
