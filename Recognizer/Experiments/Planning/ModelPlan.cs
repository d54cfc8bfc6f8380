using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Caching;
using AsrEngine.Experiments.Recipes;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Planning;

/// <summary>A model that a system needs. Plans with the same key give the same model.</summary>
/// <param name="Chain">The chain that the model will have.</param>
/// <param name="FrontEnd">Its front end, as far as that is known before the audio is read.</param>
internal abstract record ModelPlan(Chain Chain, FrontEndOptions FrontEnd)
{
    public abstract string Key { get; }

    /// <summary>A sentence for the report.</summary>
    public abstract string Description { get; }
}

/// <summary>A model that exists already.</summary>
internal sealed record GivenModel(string Path, SpeechModel Model, Chain Chain) : ModelPlan(Chain, Model.FrontEnd)
{
    public override string Key { get; } =
        Fingerprint.Of(Fingerprint.OfBytes(SealedFile.Content(file => Model.Save(file.BaseStream))), EngineBuild.KeyOf(Chain));

    public override string Description => $"The model {Path}, with the chain {Chain}.";
}

/// <summary>A model to be trained.</summary>
internal sealed record TrainedModel(Chain Chain, FrontEndOptions FrontEnd) : ModelPlan(Chain, FrontEnd)
{
    public required SpeechSet Speech { get; init; }

    public required SpeechSet? Noisy { get; init; }

    /// <summary>Those sets as the recipe has them, before another program's features took the place of their audio.</summary>
    public required IReadOnlyList<SpeechSet> Sources { get; init; }

    public required ModelPlan? From { get; init; }

    /// <summary>Without the speech, the model to start from and the front end, which come from the other members.</summary>
    public required TrainingOptions Options { get; init; }

    public required Overrides<FrontEndOptions> FrontEndChanges { get; init; }

    /// <summary>The settings that differ from the defaults, as text.</summary>
    public required string Settings { get; init; }

    /// <summary>The noises that training mixes in itself.</summary>
    public NoiseUse[] Noises => field ??= [.. Options.Surroundings!.Noises.Select(NoiseUse.Of)];

    public override string Key => field ??= Fingerprint.Of(
    [
        EngineBuild.KeyOf(Chain), Options.Method, Speech.Key, Noisy?.Key, From?.Key, Settings,
        Fingerprint.OfPath(Options.LexiconPath), $"{Options.FitsVerifier}",
        .. Noises.Select(noise => $"{noise.Key} {noise.Part}"), .. Rooms.Select(Fingerprint.OfRoom),
    ]);

    public override string Description =>
        $"{(From is null ? "Trained" : $"{From.Description} Then trained")} with the chain {Options.Method} on {Speech.Name}"
        + $"{(Noisy is null ? "" : $" and {Noisy.Name}")}{(Settings.Length == 0 ? "" : $" ({Settings})")}"
        + $"{(Options.Surroundings!.IsEmpty ? "" : $", mixing in noises ({Noises.Length}) and rooms ({Rooms.Count})")}.";

    private IReadOnlyList<Room> Rooms => Options.Surroundings!.Rooms;
}
