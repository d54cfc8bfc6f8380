using AsrEngine.Compensation.FeatureSpace.Fvts;
using AsrEngine.Compensation.FeatureSpace.Imm;
using AsrEngine.Compensation.FeatureSpace.Slds;
using AsrEngine.Compensation.FeatureSpace.Splice;
using AsrEngine.Compensation.FeatureSpace.Ssm;
using AsrEngine.Compensation.FrontEnd.Dereverberation;
using AsrEngine.Compensation.FrontEnd.Discriminants;
using AsrEngine.Compensation.FrontEnd.Filters;
using AsrEngine.Compensation.FrontEnd.Normalization;
using AsrEngine.Compensation.FrontEnd.Subtraction;
using AsrEngine.Compensation.ModelSpace.Bias;
using AsrEngine.Compensation.ModelSpace.Experts;
using AsrEngine.Compensation.ModelSpace.External;
using AsrEngine.Compensation.ModelSpace.Jud;
using AsrEngine.Compensation.ModelSpace.MissingData;
using AsrEngine.Compensation.ModelSpace.Muse;
using AsrEngine.Compensation.ModelSpace.MuseVts;
using AsrEngine.Compensation.ModelSpace.Neural;
using AsrEngine.Compensation.ModelSpace.Pmc;
using AsrEngine.Compensation.ModelSpace.Robust;
using AsrEngine.Compensation.ModelSpace.Transforms;
using AsrEngine.Compensation.ModelSpace.Vts;
using AsrEngine.Compensation.ModelSpace.Warping;
using AsrEngine.Data;

namespace AsrEngine.Compensation.Catalogue;

/// <summary>The methods that chains may name. Immutable.</summary>
public sealed class MethodCatalogue
{
    private MethodCatalogue(IReadOnlyList<Method> methods) => Methods = methods;

    /// <summary>The methods that come with AsrEngine.</summary>
    public static MethodCatalogue BuiltIn { get; } = new(
    [
        new NoMethod(),
        new RobustMethod(),
        new NeuralMethod(),

        // Front ends
        new Cms(),
        new Cmvn(),
        new Rasta(),
        new SpectralSubtraction(),
        new Dereverb(),
        new Temporal(),
        new Filterbank(),
        new Lda(),

        // Feature space
        new SpliceMethod(),
        new SsmMethod(),
        new SldsMethod(),
        new ImmMethod(),
        new FvtsMethod(),

        // Models of the noise
        new VtsMethod(),
        new Nat(),
        new JudMethod(),
        new PmcMethod(),

        // Adaptation
        new Vtln(),
        new Cmllr(),
        new CmllrMixture(),
        new Sbr(),
        new ExternalMethod(),
        new MuseMethod(),
        new MuseVtsMethod(),

        // Partial evidence
        new MissingDataMethod(),
        new Multiband(),
        new Multistream(),
        new FeatureStreams(),
    ]);

    /// <summary>The methods, in the order that help lists them.</summary>
    public IReadOnlyList<Method> Methods { get; }

    /// <summary>This catalogue and one more method.</summary>
    /// <exception cref="AsrException">The name is taken, or cannot be written in a chain.</exception>
    public MethodCatalogue With(Method method)
    {
        string name = method.Name;
        if (name.Length == 0 || !name.All(letter => letter is >= 'a' and <= 'z' or >= '0' and <= '9' or '-'))
        {
            throw new AsrException($"'{name}' cannot name a method. Use lower-case letters, digits and hyphens.");
        }

        return name == "raw" || Methods.Any(other => other.Name == name)
            ? throw new AsrException($"The name '{name}' is taken. Give the new method another.")
            : new([.. Methods, method]);
    }

    internal Method Find(string name) =>
        Methods.FirstOrDefault(method => method.Name == name)
        ?? throw new AsrException(
            $"There is no method '{name}'.{Spelling.Suggest(name, Methods.Select(method => method.Name))}")
        {
            ToolAdvice = "'asr methods' lists them.",
        };
}
