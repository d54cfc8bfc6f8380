using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Compensation.ModelSpace.Neural;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>When a network follows robust. It is a step of the chain like any other, with its own options and section.</summary>
internal static class FollowingNetwork
{
    // On speakers held out from training, a network halves the errors with this much speech. Less is unmeasured.
    private const int LeastWords = 1000;

    // So few voices each get Gaussians of their own, and are too few to teach a network what others sound like.
    public const int MostKnownVoices = 8;

    private static readonly ChainStep Network = new(new NeuralMethod(), MethodSettings.Defaults);

    // Among many words the Gaussians are at least as good as the network, and so get the larger share.
    private static readonly MethodSettings ForDictation =
        new(new Dictionary<string, string> { [NeuralSettings.Gaussians.Name] = "0.7" });

    /// <summary>Gives a new model a network if its speech suffices. One that is adapted keeps to what it has.</summary>
    public static TrainingJob AddTo(TrainingJob job)
    {
        int voices = job.Data.Select(utterance => utterance.Speaker ?? utterance.Id).Distinct().Count();
        string[] words = [.. job.Data.SelectMany(utterance => utterance.Words ?? [])];
        bool isWanted = job.From?.Methods.ContainsKey(Network.Name) ?? voices > MostKnownVoices && words.Length >= LeastWords;
        bool isDictation = job.From is null && words.Distinct().Count() > RobustTrainer.MostMmiWords;
        Chain network = new([isDictation ? Network with { Settings = ForDictation } : Network]);

        // What the user set has the last word.
        return isWanted ? job with { Chain = job.Chain.Extend(network).Extend(job.Chain) } : job;
    }

    /// <summary>
    /// Leaves the network out if robust is asked to, or if another method needs the Gaussians' scores. One that is named stays.
    /// </summary>
    public static Chain Yield(Chain chain, Chain asked, ChainStep? robust)
    {
        ChainStep[] others = [.. chain.Steps.Where(step => step.Name != Network.Name)];
        bool Clashes(ChainStep step) => (step.Traits.Place > MethodPlace.Model
            ? ChainRules.Conflict(Network, step)
            : ChainRules.Conflict(step, Network)) is not null;
        bool isInTheWay = robust?.Settings.Get(RobustSettings.Neural) == false || others.Any(Clashes);
        return isInTheWay && asked.Find(Network.Name) is null ? new(others) : chain;
    }
}
