using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Graphs;

/// <summary>The allophones of a unit after one left context. Exactly one admits each possible next unit.</summary>
/// <param name="All">The allophones.</param>
/// <param name="Before">The position of the one that admits each unit. Null if there is but one.</param>
internal sealed record Forms(Form[] All, int[]? Before);

/// <summary>An allophone, with what unfolding a network reads of it. A large model's lie too far apart to visit each.</summary>
internal readonly record struct Form(Allophone Hmm, int Id, int BoundaryId)
{
    public Form(Allophone hmm)
        : this(hmm, hmm.Id, hmm.Boundary.Id)
    {
    }
}

/// <summary>
/// The allophones of a model, found by asking its tying trees. To its neighbours every filler unit sounds like silence.
/// </summary>
/// <remarks>Fills on demand, and is safe to share between threads.</remarks>
internal sealed class AllophoneTable
{
    // Training builds a graph for each utterance, and all of them ask the same model the same questions.
    private static readonly ConditionalWeakTable<AcousticModel, AllophoneTable> Tables = [];

    private readonly AcousticModel _model;
    private readonly UnitMoves[] _moves;
    private readonly Forms?[]?[] _byLeftAndUnit;
    private readonly Dictionary<string, Allophone> _allophones = [];
    private readonly Dictionary<string, Boundary> _boundaries = [];
    private readonly Lock _lock = new();

    private AllophoneTable(AcousticModel model)
    {
        _model = model;
        _moves = [.. model.Units.Select((unit, number) => new UnitMoves(number, unit.Trees.Count, unit.Topology))];
        _byLeftAndUnit = new Forms?[]?[model.Units.Count];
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

    /// <summary>Whether a path may pass a unit without spending a frame.</summary>
    public bool HasTee(int unit) => _moves[unit].Tee is not null;

    /// <summary>The forms of a unit after a boundary.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Forms After(int left, int unit, bool startsWord)
    {
        int entry = startsWord ? _model.Units.Count + unit : unit;
        if (_byLeftAndUnit[left]?[entry] is { } known)
        {
            return known;
        }

        lock (_lock)
        {
            return (_byLeftAndUnit[left] ??= new Forms?[2 * _model.Units.Count])[entry] ??= Find(left, unit, startsWord);
        }
    }

    /// <summary>The context that a unit gives its neighbours. Without triphones it is the same for all.</summary>
    public int ContextOf(int unit) => _model.Kind != UnitKind.Triphone || _model.Units[unit].IsFiller ? _model.Silence : unit;

    // A string is the simplest sequence that compares by value.
    private static string KeyOf(ReadOnlySpan<int> numbers) => new(MemoryMarshal.Cast<int, char>(numbers));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Forms Find(int left, int unit, bool startsWord)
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
            return new([FormOf(unit, states, Open)], Before: null);
        }

        // As in a boundary, the units that may follow are counted once for the same word and again for the next.
        List<(int[] States, List<int> Rights)> forms = [];
        int[] before = new int[2 * units];
        Predicate<(int[] States, List<int>)> hasTheseStates = form => form.States.AsSpan().SequenceEqual(states);
        for (int right = 0; right < 2 * units; right++)
        {
            AskTrees(right);
            if ((before[right] = forms.FindIndex(hasTheseStates)) < 0)
            {
                before[right] = forms.Count;
                forms.Add(([.. states], []));
            }

            forms[before[right]].Rights.Add(right);
        }

        return new(
            [.. forms.ConvertAll(form => FormOf(unit, form.States, BoundaryOf(ContextOf(unit), [.. form.Rights])))], before);
    }

    private Form FormOf(int unit, int[] states, Boundary boundary)
    {
        Array.ForEach(
            states, state => ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)state, (uint)_model.Mixtures.Count));
        string key = KeyOf([unit, boundary.Id, .. states]);
        return new(_allophones.GetValueOrDefault(key)
            ?? (_allophones[key] = new(_allophones.Count, _moves[unit], states, boundary)));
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
