using AsrEngine.Data.Files;

namespace AsrEngine.Data.Grammars.Rules;

/// <summary>
/// Turns rules into a word network. Each expansion is laid between two states, and adds no arc into the first or out of
/// the second, so a loop can never leak into a neighbouring alternative. A rule is laid once for each state that it leads to.
/// That shares common endings, and closes right recursion into a loop.
/// </summary>
/// <remarks>Arcs are added with the preferred one last: the first alternative, and one more of a repeated item.</remarks>
internal sealed class RuleCompiler
{
    private readonly Func<RuleSet, RuleReference, Rule> _resolve;
    private readonly WordNetworkBuilder _network = new();
    private readonly SentenceParser _parser;
    private readonly int _start, _end;
    private readonly Dictionary<(Rule Rule, int To), int> _entrances = [];
    private readonly HashSet<Rule> _unfinished = [];

    // An explicit stack, since a chain of rules can be deeper than the processor's. A job with no part finishes its rule.
    private readonly Stack<(Expansion? Part, Rule Rule, int From, int To)> _jobs = [];

    private RuleCompiler(Func<RuleSet, RuleReference, Rule> resolve)
    {
        (_resolve, _start, _end) = (resolve, _network.AddState(), _network.AddState());
        _parser = new(_network, _start, _end);
    }

    /// <param name="roots">The rules that may be spoken, as alternatives.</param>
    /// <param name="resolve">Finds the rule that a reference in a grammar stands for.</param>
    public static WordNetwork Compile(Rule[] roots, Func<RuleSet, RuleReference, Rule> resolve) =>
        new RuleCompiler(resolve).Compile(roots);

    private WordNetwork Compile(Rule[] roots)
    {
        string source = roots[0].Grammar.Path;
        foreach (Rule root in roots)
        {
            _parser.Roots[Entrance(root, _end)] = root.Name;
            while (_jobs.TryPop(out (Expansion? Part, Rule Rule, int From, int To) job))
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

        foreach (Rule root in roots.Reverse())
        {
            _network.AddArc(_start, Entrance(root, _end), logProbability: -MathF.Log(roots.Length));
        }

        return _network.Build(_start, _end, source, parser: _parser);
    }

    private void Lay(Expansion? part, Rule rule, int from, int to)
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
            case Tagged tagged:
                int inside = _network.AddState();
                _network.AddArc(from, inside);
                _parser.Items[inside] = (tagged.Tags, to);
                _jobs.Push((tagged.Item, rule, inside, to));
                break;
            case RuleReference reference:
                Rule used = _resolve(rule.Grammar, reference);
                if (_unfinished.Contains(used) && !_entrances.ContainsKey((used, to)))
                {
                    throw new InputException(
                        rule.Grammar.Path,
                        $"<{used.Name}> leads back to itself with more to follow. A rule may recur only as its own last item: "
                        + "move it there, or use a repeat such as * or +.",
                        reference.Line);
                }

                _network.AddArc(from, Entrance(used, to));
                break;
        }
    }

    // [x] [x] [x] is laid as [x [x [x]]]. That has the same sentences, but one path for each where the first has very many.
    private void LaySequence(IReadOnlyList<Expansion> items, Rule rule, int from, int to)
    {
        for (int i = items.Count - 1, runEnd = to; i >= 0; i--)
        {
            int before = i == 0 ? from : _network.AddState();
            if (i + 1 < items.Count && items[i] is Repeat { Least: 0, Most: 1, Probability: null } optional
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

    // A copy of the item for each time. With no limit, the last copy is a loop.
    private void LayRepeat(Repeat repeat, Rule rule, int from, int to)
    {
        float goOn = (float)Math.Log(repeat.Probability ?? 1), stop = (float)Math.Log(1 - (repeat.Probability ?? 0));
        for (int i = 0, copies = repeat.Most ?? Math.Max(repeat.Least, 1); i < copies; i++)
        {
            bool isOptional = i >= repeat.Least, isLast = i + 1 == copies;
            int first = _network.AddState(), last = isLast && repeat.Most is not null ? to : _network.AddState();
            if (isOptional)
            {
                _network.AddArc(from, to, logProbability: stop);
            }

            _network.AddArc(from, first, logProbability: isOptional ? goOn : 0);
            if (isLast && repeat.Most is null)
            {
                _network.AddArc(last, to, logProbability: stop);
                _network.AddArc(last, first, logProbability: goOn);
            }

            _jobs.Push((repeat.Item, rule, first, last));
            from = last;
        }
    }

    private int Entrance(Rule rule, int to)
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
