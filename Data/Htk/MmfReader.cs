using AsrEngine.Data.FeatureFiles;
using AsrEngine.Data.Files;
using AsrEngine.Data.Models;

namespace AsrEngine.Data.Htk;

/// <summary>
/// Parses HTK's text definitions of HMMs with one stream of diagonal Gaussians. Any part may be a shared macro.
/// </summary>
internal sealed class MmfReader
{
    private const float Largest = 1e15f, SmallestVariance = 1e-20f, SumTolerance = 0.02f;

    private readonly HmmSet _set;
    private readonly MmfTokens _tokens;
    private readonly Dictionary<(string Type, string Name), object> _macros;

    private MmfReader(HmmSet set, MmfTokens tokens, Dictionary<(string, string), object> macros) =>
        (_set, _tokens, _macros) = (set, tokens, macros);

    public static bool Recognises(string firstLine) =>
        firstLine is ['~', >= 'a' and <= 'z', ..] || firstLine.StartsWith("<BEGINHMM>", StringComparison.OrdinalIgnoreCase);

    /// <summary>Reads files in order, as HTK's -H does: a macro must be defined before it is used.</summary>
    public static HmmSet Read(IReadOnlyList<string> paths)
    {
        HmmSet set = new() { Origin = paths[^1] };
        Dictionary<(string, string), object> macros = [];
        foreach (string path in paths)
        {
            using (ByteReader input = new(path))
            {
                if (input.Peek(256) is [(byte)'~', not 0, ..] start && !TextFile.Recognises(start))
                {
                    throw input.Error("this MMF is binary. Write it as text with: HHEd -H FILE -w TEXT EMPTY_SCRIPT HMM_LIST");
                }
            }

            using MmfTokens tokens = new(path);
            for (MmfReader reader = new(set, tokens, macros); tokens.Next is not null;)
            {
                reader.Definition(Path.GetFileName(path));
            }
        }

        return set;
    }

    private void Definition(string fileName)
    {
        if (_tokens.TryTake("~o"))
        {
            Options();
        }
        else if (_tokens.Next is "~h" or "<BEGINHMM>")
        {
            string name = _tokens.TryTake("~h") ? _tokens.Take() : fileName;
            _set.Hmms.Add(name, _set.Hmms.ContainsKey(name) ? throw Twice("~h", name) : Hmm(name));
        }
        else
        {
            Func<object> body = _tokens.Next switch
            {
                "~s" => () => State(),
                "~m" => Gaussian,
                "~u" => Mean,
                "~v" => Variance,
                "~t" => Topology,
                _ => throw _tokens.Unexpected("a macro such as ~h"),
            };
            (string type, string name) = (_tokens.Take(), _tokens.Take());

            // The variance floor is often in two files.
            _macros[(type, name)] = _macros.ContainsKey((type, name)) && !name.StartsWith("varFloor", StringComparison.Ordinal)
                ? throw Twice(type, name)
                : body();
        }
    }

    private InputException Twice(string type, string name) =>
        _tokens.Error($"{type} \"{Listing.Brief(name)}\" is defined twice.");

    /// <summary>Follows a reference to a macro of this type, if one comes next.</summary>
    private bool IsShared<T>(string type, out T value)
    {
        string? name = _tokens.TryTake(type) ? _tokens.Next ?? "" : null;
        value = name is null ? default! : (T)(_macros.GetValueOrDefault((type, name))
            ?? throw _tokens.Error($"{type} \"{Listing.Brief(name)}\" is not defined. Give the file that defines it first."));
        return name is not null && _tokens.TryTake(name);
    }

    private void Options()
    {
        while (true)
        {
            if (_tokens.TryTake("<STREAMINFO>"))
            {
                OneStream();
                Width();
            }
            else if (_tokens.TryTake("<VECSIZE>"))
            {
                Width();
            }
            else if (_tokens.TryTake("<HMMSETID>"))
            {
                _tokens.Take();
            }
            else if (_tokens.Next is ['<', .. string name, '>'] && HtkKind.Parse(name) is { } kind)
            {
                _set.Kind = (_set.Kind ?? kind.Unpacked) == kind.Unpacked ? kind.Unpacked
                    : throw _tokens.Error($"this is for {kind}, but earlier definitions are for {_set.Kind}.");
                _tokens.Take();
            }
            else if (!_tokens.TryTake("<NULLD>") && !_tokens.TryTake("<DIAGC>"))
            {
                return;
            }
        }
    }

    private void OneStream()
    {
        if (!_tokens.TryTake("1"))
        {
            throw _tokens.Error("models of several streams are not supported.");
        }
    }

    private int Width() => _set.Dimension = _set.Dimension == 0
        ? _tokens.Integer(1, Limits.FeatureWidth)
        : _tokens.Integer(_set.Dimension, _set.Dimension);

    private HtkHmm Hmm(string name)
    {
        _tokens.Expect("<BEGINHMM>");
        Options();
        _tokens.Expect("<NUMSTATES>");
        int count = _tokens.Integer(3, Limits.HmmStates) - 2;
        Options();
        SortedList<int, int> states = [];
        while (states.Count < count)
        {
            _tokens.Expect("<STATE>");
            if (!states.TryAdd(_tokens.Integer(2, count + 1), State()))
            {
                throw _tokens.Error($"a state of \"{Listing.Brief(name)}\" is defined twice.");
            }
        }

        HmmTopology topology = Topology();
        _tokens.Expect("<ENDHMM>");
        return topology.Positions == count ? new(name, [.. states.Values], topology)
            : throw _tokens.Error(
                $"\"{Listing.Brief(name)}\" has {count + 2} states, but transitions for {topology.Positions + 2}.");
    }

    private int State()
    {
        if (IsShared("~s", out int shared))
        {
            return shared;
        }

        int size = _tokens.TryTake("<NUMMIXES>") ? _tokens.Integer(1, Limits.MixtureSize) : 1;
        if (_tokens.TryTake("<SWEIGHTS>"))
        {
            OneStream();
            _tokens.Number(1, 1, "a stream weight of 1");
        }

        if (_tokens.TryTake("<STREAM>"))
        {
            OneStream();
        }

        // HTK leaves out the components whose weight has fallen to nothing.
        List<(float Weight, HtkGaussian Gaussian)> mixture = _tokens.Next == "<MIXTURE>" ? [] : [(1, Gaussian())];
        while (mixture.Count < size && _tokens.TryTake("<MIXTURE>"))
        {
            _tokens.Integer(1, size);
            mixture.Add((_tokens.Number(0, 1 + SumTolerance, "a weight from 0 to 1"), Gaussian()));
        }

        _set.States.Add(Math.Abs(mixture.Sum(component => component.Weight) - 1) <= SumTolerance ? [.. mixture]
            : throw (_tokens.Next is null
                ? _tokens.Unexpected("<MIXTURE>")
                : _tokens.Error("the mixture weights above do not sum to 1.")));
        return _set.States.Count - 1;
    }

    private HtkGaussian Gaussian()
    {
        if (IsShared("~m", out HtkGaussian shared))
        {
            return shared;
        }

        if (_tokens.TryTake("<RCLASS>"))
        {
            _tokens.Take();
        }

        HtkGaussian gaussian = new(Mean(), Variance());
        if (_tokens.TryTake("<GCONST>"))
        {
            _tokens.Number(-Largest, Largest, "a number");
        }

        return gaussian;
    }

    private float[] Mean() => IsShared("~u", out float[] shared) ? shared : Vector("<MEAN>", -Largest, "a finite number");

    private float[] Variance() =>
        IsShared("~v", out float[] shared) ? shared : Vector("<VARIANCE>", SmallestVariance, "a variance above 0");

    private float[] Vector(string keyword, float lowest, string expected)
    {
        _tokens.Expect(keyword);
        return [.. Enumerable.Range(0, Width()).Select(_ => _tokens.Number(lowest, Largest, expected))];
    }

    private HmmTopology Topology()
    {
        if (IsShared("~t", out HmmTopology shared))
        {
            return shared;
        }

        _tokens.Expect("<TRANSP>");
        int size = _tokens.Integer(3, Limits.HmmStates);
        List<Transition> transitions = [];
        for (int from = 0; from < size; from++)
        {
            float[] row = [.. Enumerable.Range(0, size).Select(_ => _tokens.Number(0, 1.001f, "a probability"))];
            if (from < size - 1 && (row[0] > 0 || Math.Abs(row.Sum() - 1) > SumTolerance))
            {
                throw _tokens.Error($"the transitions from state {from + 1} must sum to 1, and not lead back to state 1.");
            }

            transitions.AddRange(Enumerable.Range(1, size - 1)
                .Where(to => from < size - 1 && row[to] > 0)
                .Select(to =>
                    new Transition(from == 0 ? Transition.Entry : from - 1, to == size - 1 ? Transition.Exit : to - 1, row[to])));
        }

        return new(size - 2, transitions);
    }
}
