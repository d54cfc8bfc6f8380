using AsrEngine.Data.Lexicons;

namespace AsrEngine.Data.Models.Storage;

/// <summary>The sections of a model file that hold the HMMs with their tying, and the lexicon.</summary>
internal static class HmmSections
{
    /// <summary>Version 2 adds each pronunciation's probability, and version 3 has the arrays as they lie in memory.</summary>
    public const int LexiconVersion = 3;

    private const int DeepestTree = 1000;

    public static Section Write(AcousticModel model) => SectionWriter.Create(1, writer =>
    {
        writer.Write((int)model.Kind);
        writer.Write(model.Mixtures);
        writer.Write([.. model.StateShares ?? []]);
        writer.WriteList(model.Units, unit => WriteUnit(writer, unit));
        writer.Write(model.Silence);
        writer.Write(model.ShortPause ?? -1);
    });

    public static AcousticModel ReadHmms(SectionReader reader)
    {
        var kind = (UnitKind)reader.ReadInt(0, (int)UnitKind.Triphone);
        MixtureSet mixtures = reader.ReadMixtures();
        float[] shares = reader.ReadFloats();
        reader.Require(shares.Length == 0 || shares.Length == mixtures.Count);
        Unit[] units = reader.ReadList(() => ReadUnit(reader, mixtures.Count));
        return new(kind, units, reader.ReadInt(0, units.Length - 1), mixtures)
        {
            ShortPause = reader.ReadInt(-1, units.Length - 1) is var pause and >= 0 ? pause : null,
            StateShares = shares.Length == 0 ? null : shares,
        };
    }

    public static Section Write(Lexicon lexicon) => SectionWriter.Create(LexiconVersion, lexicon.Write);

    public static Lexicon ReadLexicon(SectionReader reader, AcousticModel model)
    {
        HashSet<string> units = [.. model.Units.Select(unit => unit.Name)];
        if (reader.Version > 2)
        {
            return new(reader, units);
        }

        Func<string> readUnit = () =>
        {
            reader.Require(units.TryGetValue(reader.ReadString(), out string? unit));
            return unit!;
        };
        Pronunciation[] entries = reader.ReadList(() => new Pronunciation(reader.ReadString(), reader.ReadList(readUnit))
        {
            IsFiller = reader.ReadBool(),
            LogProbability = reader.Version > 1 ? (float)reader.ReadDouble() : 0,
        });
        reader.Require(Array.TrueForAll(entries, entry => entry.LogProbability is > -100 and <= 0));
        return new(entries);
    }

    private static void WriteUnit(SectionWriter writer, Unit unit)
    {
        writer.Write(unit.Name);
        writer.WriteList(unit.Trees, tree => WriteTree(writer, tree));
        writer.WriteList(unit.Topology.Transitions, transition =>
        {
            writer.Write(transition.From);
            writer.Write(transition.To);
            writer.Write(transition.Probability);
        });
        writer.Write(unit.IsFiller);
    }

    private static Unit ReadUnit(SectionReader reader, int states)
    {
        string name = reader.ReadString();
        TyingTree[] trees = reader.ReadList(() => ReadTree(reader, states, depth: 0));
        Transition[] transitions =
            new Transition[reader.ReadInt(0, (int)Math.Min(1 << 20, (trees.Length + 1L) * (trees.Length + 1)))];
        for (int i = 0; i < transitions.Length; i++)
        {
            int from = reader.ReadInt(Transition.Entry, trees.Length - 1), to = reader.ReadInt(Transition.Exit, trees.Length - 1);
            transitions[i] = new(from, to, (float)reader.ReadDouble());
            reader.Require(to != Transition.Entry && transitions[i].Probability is >= 0 and <= 1.001f);
        }

        return new(name, new(trees.Length, transitions), trees) { IsFiller = reader.ReadBool() };
    }

    // A leaf is its state, and a question starts with a negative number for what it asks about.
    private static void WriteTree(SectionWriter writer, TyingTree tree)
    {
        if (tree is TyingQuestion question)
        {
            writer.Write(~(int)question.Part);
            writer.WriteList([.. question.Values.Order()], writer.Write);
            WriteTree(writer, question.Yes);
            WriteTree(writer, question.No);
        }
        else
        {
            writer.Write(((TyingLeaf)tree).State);
        }
    }

    private static TyingTree ReadTree(SectionReader reader, int states, int depth)
    {
        reader.Require(depth < DeepestTree);
        int tag = reader.ReadInt(~(int)ContextPart.Place, states - 1);
        return tag >= 0
            ? new TyingLeaf(tag)
            : new TyingQuestion(
                (ContextPart)~tag,
                new HashSet<int>(reader.ReadList(() => reader.ReadInt())),
                ReadTree(reader, states, depth + 1),
                ReadTree(reader, states, depth + 1));
    }
}
