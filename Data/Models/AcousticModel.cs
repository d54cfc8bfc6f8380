namespace AsrEngine.Data.Models;

/// <summary>What an HMM stands for.</summary>
public enum UnitKind
{
    /// <summary>A whole word.</summary>
    Word,

    /// <summary>A phone, whatever its neighbours.</summary>
    Monophone,

    /// <summary>A phone between two given neighbours, also across words.</summary>
    Triphone,
}

/// <summary>The HMM of a word or phone: its topology, and a tying tree for each emitting position.</summary>
internal sealed record Unit(string Name, HmmTopology Topology, IReadOnlyList<TyingTree> Trees)
{
    /// <summary>Silence, a pause or a noise: not speech.</summary>
    public bool IsFiller { get; init; }
}

/// <summary>The HMMs. A "state" is a tied state: the number of a mixture in <paramref name="Mixtures"/>.</summary>
/// <param name="Kind">What the units stand for.</param>
/// <param name="Units">The HMMs, numbered by position in this list.</param>
/// <param name="Silence">The unit that may stand before, between and after words, and the context at both ends.</param>
/// <param name="Mixtures">The output density of each state.</param>
internal sealed record AcousticModel(UnitKind Kind, IReadOnlyList<Unit> Units, int Silence, MixtureSet Mixtures)
{
    /// <summary>A briefer unit that may stand between words in place of silence, if the model has one.</summary>
    public int? ShortPause { get; init; }

    /// <summary>The share of the training frames that each state took, or null if unknown.</summary>
    public IReadOnlyList<float>? StateShares { get; init; }

    /// <summary>The number of tied states: with their scores, all that a search needs of their densities.</summary>
    public int StateCount => Mixtures.Count;

    /// <summary>For each state, whether it belongs to a filler unit.</summary>
    public bool[] FillerStates() => Array.ConvertAll(UnitOfStates(), unit => unit >= 0 && Units[unit].IsFiller);

    /// <summary>
    /// For each state, its unit, or -1 for none. Of units that share it, a filler comes first, then the earliest.
    /// </summary>
    public int[] UnitOfStates()
    {
        int[] units = new int[Mixtures.Count];
        Array.Fill(units, -1);
        for (int unit = 0; unit < Units.Count; unit++)
        {
            Stack<TyingTree> pending = new(Units[unit].Trees);
            while (pending.TryPop(out TyingTree? node))
            {
                if (node is TyingQuestion question)
                {
                    pending.Push(question.Yes);
                    pending.Push(question.No);
                }
                else
                {
                    ref int owner = ref units[((TyingLeaf)node).State];
                    owner = owner < 0 || Units[unit].IsFiller && !Units[owner].IsFiller ? unit : owner;
                }
            }
        }

        return units;
    }
}
