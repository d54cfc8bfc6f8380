using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Graphs;

/// <summary>
/// The allophones of a model, found by asking its tying trees. To its neighbours every filler unit sounds like silence.
/// </summary>
/// <remarks>Fills on demand, and is safe to share between threads.</remarks>
internal sealed class AllophoneTable
{
    // Training builds a graph for each utterance, and all of them ask the same model the same questions.
    private static readonly ConditionalWeakTable<AcousticModel, AllophoneTable> Tables = [];

    private readonly AcousticModel _model;
    private readonly Allophone[]?[]?[] _byLeftAndUnit;
    private readonly Dictionary<string, Allophone> _allophones = [];
    private readonly Dictionary<string, Boundary> _boundaries = [];
    private readonly Lock _lock = new();

    private AllophoneTable(AcousticModel model)
    {
        _model = model;
        _byLeftAndUnit = new Allophone[]?[]?[model.Units.Count];
        Open = BoundaryOf(model.Silence, [.. Enumerable.Range(0, 2 * model.Units.Count)]);
        for (int unit = 0; unit < model.Units.Count; unit++)
        {
            UnitNumbers[model.Units[unit].Name] = unit;
        }
    }

    /// <summary>The boundary after silence, which anything may follow.</summary>
    public Boundary Open { get; }

    public Dictionary<string, int> UnitNumbers { get; } = [];

    public static AllophoneTable Of(AcousticModel model) => Tables.GetValue(model, key => new(key));

    /// <summary>The forms of a unit after a boundary. Each possible next unit is admitted by exactly one of them.</summary>
    public Allophone[] After(int left, int unit, bool startsWord)
    {
        int entry = startsWord ? _model.Units.Count + unit : unit;
        if (_byLeftAndUnit[left]?[entry] is { } known)
        {
            return known;
        }

        lock (_lock)
        {
            return (_byLeftAndUnit[left] ??= new Allophone[]?[2 * _model.Units.Count])[entry] ??= Find(left, unit, startsWord);
        }
    }

    /// <summary>The context that a unit gives its neighbours. Without triphones it is the same for all.</summary>
    public int ContextOf(int unit) => _model.Kind != UnitKind.Triphone || _model.Units[unit].IsFiller ? _model.Silence : unit;

    // A string is the simplest sequence that compares by value.
    private static string KeyOf(ReadOnlySpan<int> numbers) => new(MemoryMarshal.Cast<int, char>(numbers));

    private Allophone[] Find(int left, int unit, bool startsWord)
    {
        int units = _model.Units.Count;
        TyingTree[] trees = [.. _model.Units[unit].Trees];
        int[] states = new int[trees.Length];
        void AskTrees(int next)
        {
            WordPlace place = PhoneContext.PlaceOf(startsWord, endsWord: next >= units);
            for (int position = 0; position < trees.Length; position++)
            {
                states[position] = trees[position].StateFor(left, ContextOf(next % units), place);
            }
        }

        if (_model.Kind != UnitKind.Triphone)
        {
            AskTrees(_model.Silence);
            return [AllophoneOf(unit, states, Open)];
        }

        // As in a boundary, the units that may follow are counted once for the same word and again for the next.
        List<(int[] States, List<int> Rights)> forms = [];
        Predicate<(int[] States, List<int>)> hasTheseStates = form => form.States.AsSpan().SequenceEqual(states);
        for (int right = 0; right < 2 * units; right++)
        {
            AskTrees(right);
            if (forms.FindIndex(hasTheseStates) is >= 0 and int known)
            {
                forms[known].Rights.Add(right);
            }
            else
            {
                forms.Add(([.. states], [right]));
            }
        }

        return [.. forms.ConvertAll(form => AllophoneOf(unit, form.States, BoundaryOf(ContextOf(unit), [.. form.Rights])))];
    }

    private Allophone AllophoneOf(int unit, int[] states, Boundary boundary)
    {
        Array.ForEach(
            states, state => ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)state, (uint)_model.Mixtures.Count));
        string key = KeyOf([unit, boundary.Id, .. states]);
        return _allophones.GetValueOrDefault(key)
            ?? (_allophones[key] = new(_allophones.Count, unit, _model.Units[unit].Topology, states, boundary));
    }

    private Boundary BoundaryOf(int left, int[] rights)
    {
        string key = KeyOf([left, .. rights]);
        if (_boundaries.TryGetValue(key, out Boundary? known))
        {
            return known;
        }

        bool[] admitted = new bool[2 * _model.Units.Count];
        foreach (int right in rights)
        {
            admitted[right] = true;
        }

        int[] inNextWord = Array.FindAll(rights, right => right >= _model.Units.Count);
        Boundary? atWordEnd = inNextWord.Length < rights.Length ? BoundaryOf(left, inNextWord) : null;
        return _boundaries[key] = new(_boundaries.Count, left, admitted, atWordEnd);
    }
}
