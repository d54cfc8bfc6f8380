using AsrEngine.Data.Files;
using AsrEngine.Data.Htk;

namespace AsrEngine.Data.Grammars;

/// <summary>A link of an SLF file. Its word is its own or its end node's, and null if neither has one.</summary>
internal readonly record struct SlfLink(int From, int To, string? Word, float LogProbability);

/// <summary>
/// HTK's Standard Lattice Format, read as a word network: the output of HParse or HBuild, or a recognizer's lattice.
/// Times and acoustic scores are ignored.
/// </summary>
internal sealed class SlfFile
{
    private readonly string _path;
    private readonly Dictionary<int, string?> _nodes = [];
    private readonly List<(SlfLink Link, TextLine Line)> _links = [];
    private int? _nodeCount, _linkCount, _start, _end;
    private double _logBase = Math.E;

    public SlfFile(string path, IEnumerable<TextLine> lines)
    {
        _path = path;
        foreach (TextLine line in lines.Where(line => line.Text[0] != '#'))
        {
            ReadLine(new(line));
        }

        if (_nodeCount != _nodes.Count || _linkCount != _links.Count)
        {
            throw new InputException(path, _nodeCount is null || _linkCount is null
                ? "the line \"N=NODES L=LINKS\" is missing, so this is not an SLF word network."
                : $"the header promises {_nodeCount} nodes and {_linkCount} links, "
                    + $"but there are {_nodes.Count} and {_links.Count}. The file may be cut short.");
        }

        Links = _links.ConvertAll(entry =>
            _nodes.ContainsKey(entry.Link.From) && _nodes.TryGetValue(entry.Link.To, out string? word)
                ? entry.Link with { Word = entry.Link.Word ?? word }
                : throw entry.Line.Error("this link joins a node that no I= line defines."));
    }

    public int NodeCount => _nodes.Count;

    public IReadOnlyList<SlfLink> Links { get; }

    public static SlfFile Read(string path) => new(path, TextFile.Lines(path));

    public WordNetwork ToGrammar()
    {
        WordNetworkBuilder network = new();
        Dictionary<int, int> states = _nodes.Keys.ToDictionary(node => node, _ => network.AddState());
        foreach (SlfLink link in Links)
        {
            network.AddArc(states[link.From], states[link.To], link.Word, link.LogProbability);
        }

        int first = Outermost(_start, "start", Links.Select(link => link.To));
        int last = Outermost(_end, "end", Links.Select(link => link.From));
        int start = network.AddState();
        network.AddArc(start, states[first], _nodes[first]);
        return network.Build(start, states[last], _path, placesOwnSilences: true);
    }

    private int Outermost(int? declared, string side, IEnumerable<int> inner)
    {
        int[] candidates = [.. declared is int node ? _nodes.Keys.Intersect([node]) : _nodes.Keys.Except(inner)];
        return candidates is [int only] ? only : throw new InputException(
            _path, $"{candidates.Length} nodes could be the {side}, not one. Name it with {side}=NODE in the header.");
    }

    private void ReadLine(Fields fields)
    {
        if (fields.Text("SUBLAT") is not null || (fields.Text("I") is not null && fields.Text("L") is not null))
        {
            throw fields.Line.Error("sub-lattices are not read. Expand them first with HBuild -x.");
        }

        // Other fields that we do not use are passed over, but these would silently lose a word or a weight.
        if (fields.Text("w", "word") is not null || (fields.Text("J") is not null && fields.Text("L") is not null))
        {
            throw fields.Line.Error("letter case matters in SLF: a word is W=, and a link's log probability is l=.");
        }

        if (fields.Index("I") is int node)
        {
            if (!_nodes.TryAdd(node, fields.Word()))
            {
                throw fields.Line.Error($"node {node} is defined twice.");
            }
        }
        else if (fields.Index("J") is not null)
        {
            int from = fields.Index("S", "START") ?? throw fields.Line.Error("the link has no start node (S=).");
            int to = fields.Index("E", "END") ?? throw fields.Line.Error("the link has no end node (E=).");
            float logProbability = fields.Number("l", "language") is double score ? NaturalLog(score) : 0;
            _links.Add((new(from, to, fields.Word(), logProbability), fields.Line));
        }
        else
        {
            (_nodeCount, _linkCount) = (fields.Index("N", "NODES") ?? _nodeCount, fields.Index("L", "LINKS") ?? _linkCount);
            (_start, _end) = (fields.Index("start") ?? _start, fields.Index("end") ?? _end);
            _logBase = fields.Number("base") ?? _logBase;
            if (_logBase is < 0 or 1)
            {
                throw fields.Line.Error("base= must be the base of the logarithms, or 0 for plain probabilities.");
            }
        }
    }

    private float NaturalLog(double score) =>
        (float)Math.Clamp(_logBase == 0 ? Math.Log(Math.Max(score, 0)) : score * Math.Log(_logBase), -1e6, 1e6);

    /// <summary>The name=value pairs of one line. Most have a short name and a long one.</summary>
    private sealed class Fields
    {
        private readonly Dictionary<string, string> _values = [];

        public Fields(TextLine line)
        {
            Line = line;
            string text = line.Text;
            for (int at = 0; at < text.Length; at += text.Length - at - text.AsSpan(at).TrimStart().Length)
            {
                int equals = text.IndexOf('=', at);
                string name = equals < 0 ? "" : text[at..equals];
                if (name.Length == 0 || name.Any(char.IsWhiteSpace))
                {
                    throw line.Error("every field of an SLF file must be NAME=VALUE, with no space around the = or in a word.");
                }

                at = equals + 1;
                _values[name] = at < text.Length ? HtkText.Read(text, ref at) : "";
            }
        }

        public TextLine Line { get; }

        public string? Text(string name, string longName = "") =>
            _values.GetValueOrDefault(name) ?? _values.GetValueOrDefault(longName);

        // The marks for the ends of a sentence stand for silence, which is optional there in any case.
        public string? Word() =>
            Text("W", "WORD") is string word
                and not ("" or "!NULL" or "!ENTER" or "!EXIT" or "!SENT_START" or "!SENT_END" or "<s>" or "</s>")
                ? word
                : null;

        public int? Index(string name, string longName = "") =>
            Text(name, longName) is not { } text ? null
            : TextFile.Count(text) is <= int.MaxValue and long index ? (int)index
            : throw Line.Error($"{name}={text} is not a whole number.");

        public double? Number(string name, string longName = "") =>
            Text(name, longName) is not { } text
                ? null
                : TextFile.Number(text) ?? throw Line.Error($"{name}={text} is not a number.");
    }
}
