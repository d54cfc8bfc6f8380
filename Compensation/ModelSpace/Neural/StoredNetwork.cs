using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Networks;

namespace AsrEngine.Compensation.ModelSpace.Neural;

/// <summary>A network as a model holds it, with the log of each class's share of the training frames.</summary>
internal sealed record StoredNetwork(TimeDelayNetwork Network, float[] LogPriors)
{
    public static StoredNetwork Read(SectionReader section, AttachContext context)
    {
        TimeDelayNetwork network = TimeDelayNetwork.Read(section);
        section.Require(network.Input.Bands == context.FrontEnd.MelBands);
        section.Require(network.Classes == new StateClasses(context.Hmms).Count);
        return new(network, section.ReadFloats(network.Classes));
    }

    public void Write(SectionWriter section)
    {
        Network.Write(section);
        section.Write(LogPriors);
    }

    public HybridModel ToHybrid(AttachContext context, double share)
    {
        double scale = share * context.Settings.Get(NeuralSettings.Scale), power = context.Settings.Get(NeuralSettings.Priors);
        float[] offsets = Array.ConvertAll(LogPriors, prior => (float)(-scale * power * prior));
        return new(Network, new(context.Hmms), (float)scale, offsets);
    }
}
