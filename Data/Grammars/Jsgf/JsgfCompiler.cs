using AsrEngine.Data.Files;

namespace AsrEngine.Data.Grammars.Jsgf;

/// <summary>
/// Turns JSGF rules into a word network. Each expansion is laid between two states, and adds no arc into the first or out of
/// the second, so a loop can never leak into a neighbouring alternative. A rule is laid once for each state that it leads to.
/// That shares common endings, and closes right recursion into a loop.
/// </summary>
internal sealed class JsgfCompiler
{
    private readonly JsgfLibrary _library;
    private readonly WordNetworkBuilder _network = new();
    private readonly Dictionary<(JsgfRule Rule, int To), int> _entrances = [];
    private readonly HashSet<JsgfRule> _unfinished = [];

    // An explicit stack, since a chain of rules can be deeper than the processor's. A job with no part finishes its rule.
    private readonly Stack<(Expansion? Part, JsgfRule Rule, int From, int To)> _jobs = [];

    private JsgfCompiler(JsgfLibrary library) => _library = library;

    /// <param name="text">The grammar.</param>
    /// <param name="rule">The rule to compile, or null for all the public rules as alternatives.</param>
    /// <param name="source">What messages call the grammar.</param>
    /// <param name="folder">Where imports are sought, or null to allow none.</param>
    public static WordNetwork Compile(string text, string? rule = null, string source = "the grammar", string? folder = null)
    {
        JsgfGrammar grammar = JsgfParser.Parse(source, text);
        JsgfLibrary library = new(grammar, folder);
        library.Check();
        rule = rule?.Trim('<', '>');
        JsgfRule[] roots =
            [.. grammar.Rules.Values.Where(candidate => rule is null ? candidate.IsPublic : candidate.Name == rule)];
        return roots.Length > 0 ? new JsgfCompiler(library).Compile(roots) : throw new InputException(
            source,
            rule is null ? "no rule is public. Write \"public\" before the rule that says what may be spoken."
                : $"there is no rule <{rule}>.{Spelling.Suggest(rule, grammar.Rules.Keys)}");
    }

    private WordNetwork Compile(JsgfRule[] roots)
    {
        string source = roots[0].Grammar.Path;
        int start = _network.AddState(), end = _network.AddState();
        foreach (JsgfRule root in roots)
        {
            _network.AddArc(start, Entrance(root, end), logProbability: -MathF.Log(roots.Length));
            while (_jobs.TryPop(out (Expansion? Part, JsgfRule Rule, int From, int To) job))
            {
                Lay(job.Part, job.Rule, job.From, job.To);
                if (_network.ArcCount + _network.ArcsByState.Count > Limits.GrammarStatesAndArcs)
                {
                    throw new InputException(
                        source,
                        $"<{root.Name}> grows beyond {Limits.GrammarStatesAndArcs} states and arcs. Use an n-gram model.");
                }
            }
        }

        return _network.Build(start, end, source);
    }

    private void Lay(Expansion? part, JsgfRule rule, int from, int to)
    {
        switch (part)
        {
            case null:
                _unfinished.Remove(rule);
                break;
            case Spoken spoken:
                _network.AddArc(from, to, spoken.Word);
                break;
            case Sequence { Items: [] }:
                _network.AddArc(from, to);
                break;
            case Sequence sequence:
                LaySequence(sequence.Items, rule, from, to);
                break;
            case Alternatives alternatives:
                foreach ((Expansion item, float logProbability) in alternatives.Choices.Reverse())
                {
                    int chosen = _network.AddState();
                    _network.AddArc(from, chosen, logProbability: logProbability);
                    _jobs.Push((item, rule, chosen, to));
                }

                break;
            case Repeat repeat:
                LayRepeat(repeat, rule, from, to);
                break;
            case RuleReference reference:
                JsgfRule used = _library.Resolve(rule.Grammar, reference);
                if (_unfinished.Contains(used) && !_entrances.ContainsKey((used, to)))
                {
                    throw new InputException(
                        rule.Grammar.Path,
                        $"<{used.Name}> leads back to itself with more to follow. A rule may recur only as its own last item: "
                        + "move it there, or use * or +.",
                        reference.Line);
                }

                _network.AddArc(from, Entrance(used, to));
                break;
        }
    }

    // [x] [x] [x] is laid as [x [x [x]]]. That has the same sentences, but one path for each where the first has very many.
    private void LaySequence(IReadOnlyList<Expansion> items, JsgfRule rule, int from, int to)
    {
        for (int i = items.Count - 1, runEnd = to; i >= 0; i--)
        {
            int before = i == 0 ? from : _network.AddState();
            if (i + 1 < items.Count && items[i] is Repeat { MaySkip: true, MayRepeat: false } optional
                && optional.IsLike(items[i + 1]))
            {
                _network.AddArc(before, runEnd);
                _jobs.Push((optional.Item, rule, before, to));
            }
            else
            {
                _jobs.Push((items[i], rule, before, to));
                runEnd = to;
            }

            to = before;
        }
    }

    private void LayRepeat(Repeat repeat, JsgfRule rule, int from, int to)
    {
        if (repeat.MaySkip)
        {
            _network.AddArc(from, to);
        }

        if (repeat.MayRepeat)
        {
            int first = _network.AddState(), last = _network.AddState();
            _network.AddArc(from, first);
            _network.AddArc(last, first);
            _network.AddArc(last, to);
            (from, to) = (first, last);
        }

        _jobs.Push((repeat.Item, rule, from, to));
    }

    private int Entrance(JsgfRule rule, int to)
    {
        if (!_entrances.TryGetValue((rule, to), out int entrance))
        {
            _entrances[(rule, to)] = entrance = _network.AddState();
            _unfinished.Add(rule);
            _jobs.Push((null, rule, entrance, to));
            _jobs.Push((rule.Body, rule, entrance, to));
        }

        return entrance;
    }
}
