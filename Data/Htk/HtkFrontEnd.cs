using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Features;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Data.Htk;

/// <summary>Translates between HCopy's settings and the front end's.</summary>
internal static class HtkFrontEnd
{
    private const double Ticks = HtkHeader.TicksPerSecond;

    /// <summary>
    /// The front end of a configuration file, for audio that is at <paramref name="rate"/> unless it says otherwise.
    /// </summary>
    public static (FrontEndOptions Options, HtkKind Kind) Read(string path, int rate, ILogger logger)
    {
        HtkConfig config = new(path);
        string name = config.Text("TARGETKIND") ?? throw new InputException(path, "it has no TARGETKIND, such as MFCC_0_D_A.");
        HtkKind kind = HtkKind.Parse(name) ?? throw config.Invalid("TARGETKIND", "a kind such as MFCC_0_D_A");
        bool lacksLevel = LevelOf(config, kind) == LevelFeature.UnmodelledC0 || kind.Has('N');
        string? obstacle = Obstacle(config, kind) ?? (lacksLevel ? $"{kind} leaves out c0 or the energy" : null);
        return obstacle is not null
            ? throw new InputException(path, $"{obstacle}. Make such features with HCopy, and give its files in place of audio.")
            : (Read(config, kind, null, config.Number("SOURCERATE") is null ? rate : null, logger), kind);
    }

    /// <summary>
    /// The front end that computes what HCopy would. If there is none, one for ready-made features, with a warning.
    /// </summary>
    /// <param name="config">HCopy's settings.</param>
    /// <param name="kind">The kind of feature.</param>
    /// <param name="statics">The number of statics, c0 or the energy included, if the models have fixed it.</param>
    /// <param name="rate">The rate of the audio, if it is known from elsewhere.</param>
    /// <param name="logger">Where warnings go.</param>
    public static FrontEndOptions Read(HtkConfig config, HtkKind kind, int? statics, int? rate, ILogger logger)
    {
        int bands = (int)(config.Number("NUMCHANS") ?? 20), cepstra = (int)(config.Number("NUMCEPS") ?? 12) + 1;
        double step = config.Number("TARGETRATE") ?? 100_000;
        int deltaWindow = (int)(config.Number("DELTAWINDOW") ?? 2);
        FrontEndOptions options;
        if (Obstacle(config, kind) is { } obstacle)
        {
            logger.LogWarning("{Obstacle}, so the model takes feature files only, not audio.", obstacle);
            options = ReadyMadeFeatures.FrontEnd(statics ?? cepstra, kind.DeltaOrder) with
            {
                Rate = 10_000,
                StepSeconds = step / Ticks,
                WindowSeconds = Math.Max(step / Ticks, 0.025),
            };
        }
        else
        {
            rate ??= RateOf(config, logger);

            // HTK goes by the period as the configuration rounds it, and rounds both lengths down to whole samples.
            double period = config.Number("SOURCERATE") is > 0 and double stated && HtkHeader.RateOf(stated) == rate
                ? stated
                : Ticks / rate.Value;
            double Seconds(double ticks) => Math.Floor(ticks / period + 1e-9) / rate.Value;
            double? high = config.Number("HIFREQ") is > 0 and double edge ? edge : null;
            int? filterPeriod = FilterPeriod(config, period, rate.Value);
            options = new()
            {
                Rate = rate.Value,
                WindowSeconds = Seconds(config.Number("WINDOWSIZE") ?? 256_000),
                StepSeconds = Seconds(step),
                PreEmphasis = config.Number("PREEMCOEF") ?? 0.97,
                Dither = config.Number("DITHER") ?? Math.Abs(config.Number("ADDDITHER") ?? 0) / Math.Sqrt(3),
                RemoveOffset = config.Flag("ZMEANSOURCE") ?? false,
                Spectrum = config.Flag("USEPOWER") == true ? SpectrumKind.Power : SpectrumKind.Magnitude,
                MelBands = bands,
                LowHertz = Math.Max(config.Number("LOFREQ") ?? 0, 0),
                HighHertz = high < rate / 2.0 || (high == rate / 2.0 && filterPeriod is not null) ? high : null,
                HtkSamplePeriod = filterPeriod,
                Kind = kind.Base == "FBANK" ? FeatureKind.LogMel : FeatureKind.Cepstra,
                Level = config.Choice<LevelFeature>("LEVEL") ?? LevelOf(config, kind),
                EnergyScale = config.Number("ESCALE") ?? 0.1,
                Cepstra = cepstra,
                Lifter = (int)(config.Number("CEPLIFTER") ?? 22),
                DeltaOrder = kind.DeltaOrder,
            };
        }

        return Checked(options with { DeltaWindow = deltaWindow }, config, statics);
    }

    public static HtkKind KindOf(FrontEndOptions options)
    {
        string name = options.Kind switch
        {
            FeatureKind.Cepstra => options.HasEnergy ? "MFCC_E" : "MFCC_0",
            FeatureKind.LogMel => "FBANK",
            _ => "USER",
        };
        return HtkKind.Parse(name + "_D_A_T"[..(2 * options.DeltaOrder)])!.Value;
    }

    /// <summary>The settings with which HCopy computes the same features from WAV files.</summary>
    public static IEnumerable<string> Write(FrontEndOptions options, HtkKind kind)
    {
        double period = Math.Max(Ticks / options.Rate, options.HtkSamplePeriod ?? 0);
        double TicksOf(int samples) => Math.Ceiling(period * samples - 1e-8);

        // With no edges, HCopy's filters end at half of the rate that its rounded period gives, which HIFREQ may not name.
        bool isOpen = options is { HtkSamplePeriod: not null, LowHertz: 0, HighHertz: null };
        (string Name, object Value)[] settings =
        [
            ("SOURCEFORMAT", "WAV"),
            ("SOURCERATE", period),
            ("WINDOWSIZE", TicksOf(options.WindowSamples)),
            ("ZMEANSOURCE", options.RemoveOffset),
            ("PREEMCOEF", options.PreEmphasis),
            ("USEHAMMING", true),
            ("USEPOWER", options.Spectrum == SpectrumKind.Power),
            ("NUMCHANS", options.MelBands),
            ("LOFREQ", isOpen ? -1 : options.LowHertz),
            ("HIFREQ", isOpen ? -1 : options.HighHertz ?? options.Rate / 2.0),
            ("NUMCEPS", options.Cepstra - 1),
            ("CEPLIFTER", options.Lifter),
            ("ENORMALISE", options.Level == LevelFeature.NormalizedEnergy),
            ("ESCALE", options.EnergyScale),
            ("ADDDITHER", Math.Round(options.Dither * Math.Sqrt(3), 3)),
        ];
        string[] windows = ["DELTAWINDOW", "ACCWINDOW", "THIRDWINDOW"];
        return
        [
            HtkConfig.Setting("TARGETKIND", kind),
            HtkConfig.Setting("TARGETRATE", TicksOf(options.StepSamples)),
            .. settings.Where(_ => options.Kind != FeatureKind.ReadyMade)
                .Select(each => HtkConfig.Setting(each.Name, each.Value)),
            .. windows.Select(name => HtkConfig.Setting(name, options.DeltaWindow)),
            HtkConfig.OwnSetting("DITHER", options.Dither),
            HtkConfig.OwnSetting("LEVEL", options.Level),
            .. options.HtkSamplePeriod is null ? [] : (string[])[HtkConfig.OwnSetting("HTKFILTERS", true)],
        ];
    }

    /// <summary>Why the front end cannot compute these features, if it cannot.</summary>
    private static string? Obstacle(HtkConfig config, HtkKind kind)
    {
        double window = config.Number("DELTAWINDOW") ?? 2;
        (string Name, bool Differs)[] settings =
        [
            ("USEHAMMING", config.Flag("USEHAMMING") == false),
            ("DOUBLEFFT", config.Flag("DOUBLEFFT") == true),
            ("WARPFREQ", config.Number("WARPFREQ") is not (null or 1)),
            ("CEPSCALE", config.Number("CEPSCALE") is not (null or 1)),
            ("RAWENERGY", kind.Has('E') && config.Flag("RAWENERGY") == false),
            ("SILFLOOR", kind.Has('E') && config.Flag("ENORMALISE") != false && config.Number("SILFLOOR") is not (null or 50)),
            ("SIMPLEDIFFS", config.Flag("SIMPLEDIFFS") == true),
            ("V1COMPAT", config.Flag("V1COMPAT") == true),
            ("ACCWINDOW", kind.DeltaOrder >= 2 && (config.Number("ACCWINDOW") ?? 2) != window),
            ("THIRDWINDOW", kind.DeltaOrder == 3 && (config.Number("THIRDWINDOW") ?? 2) != window),
            ("VARSCALEFN", config.Text("VARSCALEFN") is not null),
            ("MATTRANFN", config.Text("MATTRANFN") is not null),
        ];
        bool isComputed = kind.Base == "MFCC"
            ? !(kind.Has('0') && kind.Has('E'))
            : kind.Base == "FBANK" && !kind.Has('0') && !kind.Has('E');
        return !isComputed ? $"The front end does not compute {kind}"
            : config.Text("TARGETRATE") is null ? "No configuration with a TARGETRATE says how HCopy made the features"
            : Array.Find(settings, setting => setting.Differs).Name is { } name
                ? $"The front end cannot follow {name} as {config.Path} has it"
            : null;
    }

    /// <summary>
    /// The whole number of ticks by which HCopy lays out its filters, where they would differ from ours. A model that was
    /// exported from here, which LEVEL shows, keeps the filters that it had.
    /// </summary>
    private static int? FilterPeriod(HtkConfig config, double period, int rate) =>
        (config.Flag("HTKFILTERS") ?? config.Text("LEVEL") is null) && Math.Floor(period) * rate != Ticks ? (int)period : null;

    private static LevelFeature LevelOf(HtkConfig config, HtkKind kind) =>
        kind.Has('E') ? config.Flag("ENORMALISE") == false ? LevelFeature.Energy : LevelFeature.NormalizedEnergy
        : kind.Base == "FBANK" || (kind.Has('0') && !kind.Has('N')) ? LevelFeature.C0
        : LevelFeature.UnmodelledC0;

    private static int RateOf(HtkConfig config, ILogger logger)
    {
        if (config.Number("SOURCERATE") is > 0 and double period)
        {
            return HtkHeader.RateOf(period);
        }

        if (2 * config.Number("HIFREQ") is (8000 or 16_000) and double rate)
        {
            logger.LogInformation(
                "Taking the training audio to be at {Rate} Hz, twice HIFREQ. If it was not, set the rate option.", rate);
            return (int)rate;
        }

        throw new InputException(config.Path, "it has no SOURCERATE. Give that of the training audio with the rate option.");
    }

    private static FrontEndOptions Checked(FrontEndOptions options, HtkConfig config, int? statics)
    {
        try
        {
            options.Validate();
        }
        catch (AsrException failure)
        {
            throw new InputException(config.Path, failure.Message, cause: failure);
        }

        return (statics ?? options.Statics) == options.Statics ? options : throw new InputException(
            config.Path,
            $"it gives {options.Statics} static features, but the models have {statics}. Check NUMCEPS and NUMCHANS.");
    }
}
