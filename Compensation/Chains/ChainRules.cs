using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Compensation.Chains;

/// <summary>Refuses, before any work and with the reason, the chains that cannot work.</summary>
internal static class ChainRules
{
    /// <summary>Checks that no method takes away what a later one needs.</summary>
    public static void Check(Chain chain)
    {
        for (int i = 0; i < chain.Steps.Count; i++)
        {
            for (int j = i + 1; j < chain.Steps.Count; j++)
            {
                if (Conflict(chain.Steps[i], chain.Steps[j]) is { } reason)
                {
                    throw new AsrException($"The chain '{chain}' cannot work: {reason}. Drop one of the two.");
                }
            }
        }
    }

    /// <summary>Checks a chain to be trained against the data that was given.</summary>
    public static void CheckData(Chain chain, bool hasClean, bool hasNoisy)
    {
        if (chain.IsRaw)
        {
            throw new AsrException("'raw' is for decoding: it drops a model's own chain. Leave it out when training.");
        }

        foreach (ChainStep step in chain.Steps)
        {
            if (step.Needs(MethodNeeds.StereoData) && !(hasClean && hasNoisy))
            {
                throw new AsrException($"{step} needs stereo data: clean and noisy recordings with the same ids.")
                {
                    ToolAdvice = "Run: asr train CLEAN --noisy NOISY",
                };
            }

            if (step.Needs(MethodNeeds.NoisyData) && !hasNoisy)
            {
                throw new AsrException($"{step} needs noisy recordings, beside clean ones or a model to start from.")
                {
                    ToolAdvice = "Add --noisy NOISY, or run: asr train NOISY --from MODEL",
                };
            }
        }
    }

    /// <summary>Checks that noises and rooms, if any were given, will be heard.</summary>
    public static void CheckMixing(Chain chain, Surroundings given)
    {
        if (!given.IsEmpty && !chain.Steps.Any(step => step.Method.MixesNoise(step.Settings)))
        {
            throw new AsrException(
                $"The chain '{chain}' mixes nothing into the speech, so the noises and rooms would go unused. "
                + "Train robust with its added noise, or mix noisy speech first and train on that.");
        }
    }

    /// <summary>Checks that the features are of the kind that each method needs.</summary>
    public static void CheckFeatures(Chain chain, FrontEndOptions frontEnd, string origin)
    {
        foreach (ChainStep step in chain.Steps)
        {
            if (frontEnd.Kind == FeatureKind.ReadyMade && NeedsAudio(step))
            {
                throw new InputException(
                    origin, $"takes ready-made features, but {step.Name} must know how they are made. "
                    + "Train on the audio, or give HCopy's configuration for the features.")
                {
                    ToolAdvice = "That is --config FILE.",
                };
            }

            if (step.Needs(MethodNeeds.PlainFeatures) && frontEnd.Level != LevelFeature.C0)
            {
                throw new InputException(
                    origin,
                    $"{(frontEnd.HasEnergy ? "has log energy in place of" : "does not model")} c0, and without c0 {step.Name} "
                    + "cannot get back to the mel energies, where noise adds. "
                    + "Retrain with TARGETKIND = MFCC_0_D_A (HERest -r does it in one pass), or with our own front end.")
                {
                    ToolAdvice = $"Run: asr train DATA --method {step}",
                };
            }

            if (step.Needs(MethodNeeds.LocalFeatures) && frontEnd.Kind == FeatureKind.Cepstra)
            {
                throw new InputException(
                    origin, $"uses cepstra, which mix all bands, but {step.Name} needs them apart. Train a model for it.")
                {
                    ToolAdvice = $"Run: asr train DATA --method {step}",
                };
            }
        }
    }

    /// <summary>The chain in effect when a model is decoded with <paramref name="requested"/>, or with its own alone.</summary>
    public static Chain ForDecoding(ModelContents model, string? requested, MethodCatalogue catalogue) =>
        ForDecoding(Chain.ParseStored(model.Chain, catalogue), model.FrontEnd, model.Origin, requested, catalogue);

    /// <summary>The same, for a model that is yet to be trained.</summary>
    public static Chain ForDecoding(
        Chain own, FrontEndOptions frontEnd, string origin, string? requested, MethodCatalogue catalogue)
    {
        if (requested is null)
        {
            return own;
        }

        Chain added = Chain.Parse(requested, catalogue);
        if (added is { IsRaw: false, Steps.Count: 0 } && own.Steps.Count > 0)
        {
            throw new InputException(
                origin,
                $"was trained with '{own}', so 'none' is no baseline. Train one with 'none', or drop its chain with 'raw'.");
        }

        foreach (ChainStep step in added.Steps)
        {
            CheckAddition(step, own, origin);
        }

        Chain kept = new(own.Steps.Where(step => !added.IsRaw || added.Find(step.Name) is not null));
        Chain chain = kept.Extend(added).YieldingTo(added);
        Check(chain);
        CheckFeatures(chain, frontEnd, origin);
        return chain;
    }

    private static bool NeedsAudio(ChainStep step) =>
        step.Traits.Place < MethodPlace.Statics
        || step.Needs(MethodNeeds.PlainFeatures | MethodNeeds.LocalFeatures | MethodNeeds.MelEnergies);

    private static void CheckAddition(ChainStep step, Chain own, string origin)
    {
        if (own.Find(step.Name) is not { } trained)
        {
            if (step.Needs(MethodNeeds.Fitting | MethodNeeds.MatchedModel))
            {
                string data = step.Needs(MethodNeeds.StereoData | MethodNeeds.NoisyData) ? "CLEAN --noisy NOISY" : "DATA";
                Chain needed = own.Extend(new([step]));
                throw new InputException(origin, $"was not trained with {step.Name}. Train a model with the chain '{needed}'.")
                {
                    ToolAdvice = $"Run: asr train {data} --method {needed} -o MODEL",
                };
            }

            return;
        }

        foreach (MethodOption option in step.Method.Options)
        {
            string fitted = trained.Settings.TextOf(option);
            if (option.IsFitted && step.Settings.Given.TryGetValue(option.Name, out string? value) && value != fitted)
            {
                throw new InputException(
                    origin,
                    $"was trained with {step.Name}:{option.Name}={fitted}, which decoding cannot change. Train it with {value}.");
            }
        }
    }

    public static string? Conflict(ChainStep earlier, ChainStep later)
    {
        if (earlier.Has(MethodEffects.WarpsFeatures) && later.Needs(MethodNeeds.PlainFeatures))
        {
            return $"{later.Name} models how noise adds to the log mel energies, "
                + $"and {earlier.Name} breaks their link to the features";
        }

        if (earlier.Has(MethodEffects.MixesBands) && later.Needs(MethodNeeds.LocalFeatures))
        {
            return $"{later.Name} needs each feature to belong to one band, and {earlier.Name} mixes the bands";
        }

        if (earlier.Traits.Place is MethodPlace.Statics or MethodPlace.Vectors && earlier.Needs(MethodNeeds.MatchedModel)
            && later.Needs(MethodNeeds.MelEnergies))
        {
            return $"{later.Name} reads the mel energies, and {earlier.Name} changes only what the Gaussians see";
        }

        if (earlier.Has(MethodEffects.ReplacesDeltas) && later.Needs(MethodNeeds.Deltas))
        {
            return $"{later.Name} needs the statics apart from their deltas, and {earlier.Name} replaces both";
        }

        if (earlier.Has(MethodEffects.ReplacesScorer)
            && (later.Needs(MethodNeeds.Gaussians) || later.Has(MethodEffects.ReplacesScorer)))
        {
            return $"{later.Name} needs plain Gaussian scores, and {earlier.Name} replaces them";
        }

        if (earlier.Traits.Place == MethodPlace.Tokens)
        {
            return $"{earlier.Name} and {later.Name} would each score the paths, and a token carries one equalizer";
        }

        return earlier.Has(MethodEffects.ModelsNoise) && later.Has(MethodEffects.ModelsNoise)
            ? $"{earlier.Name} and {later.Name} would each add the noise to the model"
            : later.Method.WhyNotAfter(earlier);
    }
}
