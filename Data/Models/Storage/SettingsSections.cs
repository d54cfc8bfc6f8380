using AsrEngine.Data.Features;

namespace AsrEngine.Data.Models.Storage;

/// <summary>The sections of a model file that hold the front-end settings and the search defaults.</summary>
internal static class SettingsSections
{
    /// <summary>Version 1 ends early if the level is c0. Version 2 always has the level, and then HTK's sample period.</summary>
    public const int FrontEndVersion = 2;

    public const int SearchVersion = 2;

    public static Section Write(FrontEndOptions options) => SectionWriter.Create(FrontEndVersion, writer =>
    {
        writer.Write(options.Rate);
        writer.Write(options.WindowSeconds);
        writer.Write(options.StepSeconds);
        writer.Write(options.PreEmphasis);
        writer.Write(options.Dither);
        writer.Write(options.RemoveOffset);
        writer.Write((int)options.Spectrum);
        writer.Write(options.MelBands);
        writer.Write(options.LowHertz);
        writer.Write(options.HighHertz ?? 0);
        writer.Write((int)options.Kind);
        writer.Write(options.Cepstra);
        writer.Write(options.SubBands);
        writer.Write(options.Lifter);
        writer.Write(options.DeltaOrder);
        writer.Write(options.DeltaWindow);
        writer.Write((int)options.Level);
        writer.Write(options.EnergyScale);
        writer.Write(options.HtkSamplePeriod ?? 0);
    });

    public static FrontEndOptions ReadFrontEnd(SectionReader reader)
    {
        FrontEndOptions options = ReadUnchecked(reader);
        options = reader is { Version: 1, AtEnd: true } ? options : ReadLevel(reader, options);
        try
        {
            options.Validate();
        }
        catch (AsrException)
        {
            reader.Require(false);
        }

        return options;
    }

    private static FrontEndOptions ReadUnchecked(SectionReader reader) => new()
    {
        Rate = reader.ReadInt(),
        WindowSeconds = reader.ReadDouble(),
        StepSeconds = reader.ReadDouble(),
        PreEmphasis = reader.ReadDouble(),
        Dither = reader.ReadDouble(),
        RemoveOffset = reader.ReadBool(),
        Spectrum = (SpectrumKind)reader.ReadInt(0, (int)SpectrumKind.Magnitude),
        MelBands = reader.ReadInt(),
        LowHertz = reader.ReadDouble(),
        HighHertz = reader.ReadDouble() is var high and > 0 ? high : null,
        Kind = (FeatureKind)reader.ReadInt(0, (int)FeatureKind.ReadyMade),
        Cepstra = reader.ReadInt(),
        SubBands = reader.ReadInt(),
        Lifter = reader.ReadInt(),
        DeltaOrder = reader.ReadInt(),
        DeltaWindow = reader.ReadInt(),
    };

    private static FrontEndOptions ReadLevel(SectionReader reader, FrontEndOptions options) => options with
    {
        Level = (LevelFeature)reader.ReadInt(0, (int)LevelFeature.UnmodelledC0),
        EnergyScale = reader.ReadDouble(),
        HtkSamplePeriod = reader.Version >= 2 && reader.ReadInt(0) is > 0 and int period ? period : null,
    };

    public static Section Write(SearchOptions options, bool isChosen) => SectionWriter.Create(SearchVersion, writer =>
    {
        writer.Write(options.Beam);
        writer.Write(options.MaxActive);
        writer.Write(options.LanguageWeight);
        writer.Write(options.WordPenalty);
        writer.Write(isChosen);
    });

    public static (SearchOptions Options, bool IsChosen) ReadSearch(SectionReader reader)
    {
        SearchOptions options = new()
        {
            Beam = reader.ReadDouble(),
            MaxActive = reader.ReadInt(1),
            LanguageWeight = reader.ReadDouble(),
            WordPenalty = reader.ReadDouble(),
        };

        // Version 1 did not say. These are the values that its training gave to phones.
        return (options, reader.Version > 1
            ? reader.ReadBool()
            : options is not { Beam: 150, MaxActive: <= 5000, LanguageWeight: 10, WordPenalty: 0 or 5 });
    }
}
