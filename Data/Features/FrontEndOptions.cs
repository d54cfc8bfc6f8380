namespace AsrEngine.Data.Features;

/// <summary>What the static features are.</summary>
public enum FeatureKind
{
    /// <summary>Mel cepstra, c0 first.</summary>
    Cepstra,

    /// <summary>The log mel energies themselves.</summary>
    LogMel,

    /// <summary>Cepstra of each sub-band in turn, so that noise in one band spoils only its own.</summary>
    SubBandCepstra,

    /// <summary>Whatever another program computes. The model takes feature files, not audio.</summary>
    ReadyMade,
}

/// <summary>What stands first among cepstra, for the level of the frame. Models imported from HTK may not use c0.</summary>
public enum LevelFeature
{
    /// <summary>c0, which methods that model noise need.</summary>
    C0,

    /// <summary>The log of the frame's energy.</summary>
    Energy,

    /// <summary>The log energy, scaled and shifted so that the utterance's loudest frame has 1.</summary>
    NormalizedEnergy,

    /// <summary>c0, but the HMMs have no opinion of it.</summary>
    UnmodelledC0,
}

/// <summary>What the mel filters add up.</summary>
public enum SpectrumKind
{
    /// <summary>Squared magnitudes.</summary>
    Power,

    /// <summary>Magnitudes, as in HTK by default.</summary>
    Magnitude,
}

/// <summary>How audio becomes feature vectors. A model stores these.</summary>
public sealed record FrontEndOptions
{
    /// <summary>Samples per second. Audio at another rate is resampled.</summary>
    public int Rate { get; init; } = 8000;

    /// <summary>The length of the Hamming window.</summary>
    public double WindowSeconds { get; init; } = 0.025;

    /// <summary>The step between frames. It is rounded to whole samples.</summary>
    public double StepSeconds { get; init; } = 0.010;

    /// <summary>The first-order pre-emphasis coefficient.</summary>
    public double PreEmphasis { get; init; } = 0.97;

    /// <summary>The deviation of seeded noise added to the samples, in steps of 16-bit audio. It keeps logs finite.</summary>
    public double Dither { get; init; } = 1;

    /// <summary>Whether each frame's mean is removed first.</summary>
    public bool RemoveOffset { get; init; } = true;

    /// <summary>What the mel filters add up.</summary>
    public SpectrumKind Spectrum { get; init; } = SpectrumKind.Magnitude;

    /// <summary>The number of mel filters.</summary>
    public int MelBands { get; init; } = 23;

    /// <summary>The lower edge of the first filter.</summary>
    public double LowHertz { get; init; } = 64;

    /// <summary>The upper edge of the last filter, or null for half the rate.</summary>
    public double? HighHertz { get; init; }

    /// <summary>
    /// The sample period, in units of 100 ns, by which the mel filters are laid out, or null for the true one. HCopy rounds it
    /// down, which moves the filters by 0.3% at 44.1 kHz.
    /// </summary>
    public int? HtkSamplePeriod { get; init; }

    /// <summary>What the static features are.</summary>
    public FeatureKind Kind { get; init; } = FeatureKind.Cepstra;

    /// <summary>What stands first among cepstra.</summary>
    public LevelFeature Level { get; init; }

    /// <summary>The factor on <see cref="LevelFeature.NormalizedEnergy"/>.</summary>
    public double EnergyScale { get; init; } = 0.1;

    /// <summary>The number of cepstra, c0 included. For sub-band cepstra, the number in all the bands together.</summary>
    public int Cepstra { get; init; } = 13;

    /// <summary>The number of sub-bands of <see cref="FeatureKind.SubBandCepstra"/>.</summary>
    public int SubBands { get; init; } = 4;

    /// <summary>The length of the sine lifter, or 0 for none.</summary>
    public int Lifter { get; init; } = 22;

    /// <summary>0 for statics alone, 1 to add deltas, 2 to add delta-deltas too.</summary>
    public int DeltaOrder { get; init; } = 2;

    /// <summary>The frames on each side in the delta regression.</summary>
    public int DeltaWindow { get; init; } = 2;

    /// <summary>The number of static features.</summary>
    public int Statics => Kind == FeatureKind.LogMel ? MelBands : Cepstra;

    /// <summary>The true step between frames, from which word times are computed.</summary>
    public double FrameSeconds => (double)StepSamples / Rate;

    /// <summary>The nearest number of frames, and at least one.</summary>
    internal int Frames(double seconds) => Math.Max(1, (int)Math.Round(seconds / FrameSeconds));

    internal bool HasEnergy => Level is LevelFeature.Energy or LevelFeature.NormalizedEnergy;

    internal double FilterRate => 1e7 / HtkSamplePeriod ?? Rate;

    internal double TopHertz => HighHertz ?? FilterRate / 2;

    internal int WindowSamples => (int)Math.Round(WindowSeconds * Rate);

    internal int StepSamples => (int)Math.Round(StepSeconds * Rate);

    internal int FftSize => (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)WindowSamples);

    internal int SpectrumBins => FftSize / 2 + 1;

    internal void Validate()
    {
        Require(Rate is >= 1000 and <= 192_000, "the rate must be from 1000 to 192000");
        Require(WindowSeconds <= 0.5 && WindowSamples >= 16, "the window must be from 16 samples to half a second");
        Require(StepSeconds <= WindowSeconds && StepSamples >= 1, "the step must be from one sample to the window");
        Require(PreEmphasis is >= 0 and <= 1, "pre-emphasis must be from 0 to 1");
        Require(Dither is >= 0 and <= 1000, "dither must be from 0 to 1000");
        Require(MelBands is >= 1 and <= 256, "there must be from 1 to 256 mel bands");
        Require(Math.Abs(FilterRate / Rate - 1) < 0.05, "HTK's sample period must be that of the rate");
        Require(LowHertz >= 0 && LowHertz < TopHertz, "the low edge must be from 0 to the high edge");
        Require((HighHertz ?? 0) <= Rate / 2.0, "the high edge must be at most half the rate");
        Require(Statics >= 1 && Statics <= MelBands, "there must be from 1 cepstrum to one per mel band");
        Require(Kind != FeatureKind.SubBandCepstra || SubBands >= 1 && SubBands <= Cepstra, "each sub-band needs a cepstrum");
        Require(Lifter == 0 || Lifter >= Cepstra - 1, "the lifter must be 0, or at least the order of the last cepstrum");
        Require(Level == LevelFeature.C0 || Kind == FeatureKind.Cepstra, "only cepstra can have something in place of c0");
        Require(EnergyScale is > 0 and <= 1000, "the energy scale must be above 0, and at most 1000");
        Require(DeltaOrder is >= 0 and <= 3, "the delta order must be from 0 to 3");
        Require(DeltaWindow is >= 1 and <= 20, "the delta window must be from 1 to 20");
    }

    private static void Require(bool holds, string rule)
    {
        if (!holds)
        {
            throw new AsrException($"The front-end settings cannot work: {rule}.");
        }
    }
}
