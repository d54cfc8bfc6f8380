using System.Reflection;
using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;

namespace AsrEngine.Experiments.Caching;

/// <summary>Fingerprints of code. Whoever edits a method must never be served what its last version computed.</summary>
internal static class EngineBuild
{
    private static readonly Type[] Layers =
    [
        typeof(Data.AsrException), typeof(Decoding.Passes.Acoustics), typeof(Training.Hmms.HmmOptions), typeof(Method),
        typeof(SpeechModel), typeof(EngineBuild),
    ];

    public static string Key { get; } = Fingerprint.Of(Layers.Select(type => KeyOf(type.Assembly)));

    /// <summary>Of the engine, the chain, the code of its methods and any files that its options name.</summary>
    public static string KeyOf(Chain chain) => Fingerprint.Of(
    [
        Key,
        chain.Format(spellOutDefaults: true),
        .. chain.Steps.Select(step => KeyOf(step.Method.GetType().Assembly)),
        .. from step in chain.Steps
           from option in step.Method.Options.OfType<MethodOption<string>>()
           where Path.Exists(step.Settings.Get(option))
           select Fingerprint.OfPath(step.Settings.Get(option)),
    ]);

    private static string KeyOf(Assembly assembly) => assembly.ManifestModule.ModuleVersionId.ToString();
}
