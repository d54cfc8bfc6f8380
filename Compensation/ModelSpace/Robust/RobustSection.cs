using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.ModelSpace.Projection;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>What robust stores beside the speaker-independent HMMs.</summary>
/// <param name="Clusters">The Gaussians of each speaker cluster: none if there is only one.</param>
/// <param name="Sounds">The garbage model's GMM of sounds that are not speech, if it has one. Version 1 has not.</param>
internal sealed record RobustSection(MixtureSet[] Clusters, MixtureSet? Sounds)
{
    private const int Version = 3;

    /// <summary>Whether the HMMs were trained on warped speech. From version 3.</summary>
    public bool IsWarped { get; init; }

    /// <summary>The Gaussians after LDA, if it has any. From version 3.</summary>
    public ProjectedGaussians? Projected { get; init; }

    public static RobustSection Read(AttachContext context)
    {
        SectionReader section = context.Load(Version);
        MixtureSet[] clusters = section.ReadList(section.ReadMixtures);
        MixtureSet? sounds = section.Version > 1 && section.ReadBool() ? section.ReadMixtures() : null;
        MixtureSet common = context.Gaussians;
        section.Require(clusters.All(set => set.Dimension == common.Dimension && set.Sizes().SequenceEqual(common.Sizes())));
        section.Require(sounds is null || (sounds.Count == 1 && sounds.Dimension == common.Dimension));
        return new(clusters, sounds)
        {
            IsWarped = section.Version > 2 && section.ReadBool(),
            Projected = section.Version > 2 && section.ReadBool()
                ? ProjectedGaussians.Read(section, context.FrontEnd.Statics, common.Count)
                : null,
        };
    }

    public void Save(FitContext context) => context.Save(Version, section =>
    {
        section.WriteList(Clusters, section.Write);
        section.Write(Sounds is not null);
        if (Sounds is not null)
        {
            section.Write(Sounds);
        }

        section.Write(IsWarped);
        section.Write(Projected is not null);
        Projected?.Write(section);
    });
}
