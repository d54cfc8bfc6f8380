namespace AsrEngine.Data.Tests.Grammars;

/// <summary>One way in which an expansion takes the words up to <paramref name="End"/>.</summary>
internal sealed record Match(int End, double LogProbability, string[] Tags);

/// <summary>An expansion in both syntaxes, and a backtracking parser that lists all its matches, the preferred first.</summary>
internal sealed record RandomRule(string Jsgf, string Xml, Func<string[], int, IEnumerable<Match>> Matches)
{
    private static readonly RandomRule Null = new("<NULL>", "<ruleref special='NULL'/>", (_, at) => [new(at, 0, [])]);

    public static RandomRule Word(string word) =>
        new(word, $"<token>{word}</token>", (words, at) => words.ElementAtOrDefault(at) == word ? [new(at + 1, 0, [])] : []);

    public static RandomRule Make(Random random, int depth, RandomRule rule)
    {
        RandomRule Part() => Make(random, random.Next(depth / 2, depth), rule);
        RandomRule[] leaves = [Word("a"), Word("a"), Word("b"), Null, rule];
        RandomRule made = depth == 0 ? leaves[random.Next(leaves.Length)] : random.Next(8) switch
        {
            0 => Part().Optional(),
            1 => Part().Then(Word(random.Next(2) == 0 ? "a" : "b")).Repeated(random.Next(2)),
            2 or 3 or 4 => Part().Or(Part(), random.Next(1, 3), random.Next(1, 3)),
            5 when Part().Optional() is var twice => twice.Then(twice),
            _ => Part().Then(Part()),
        };
        return made.PerhapsTagged(random);
    }

    /// <summary>A rule that may end in itself, with tags on that.</summary>
    public static RandomRule Recursive(string name, Random random, RandomRule rule)
    {
        RandomRule whole = null;
        RandomRule itself = new RandomRule("", "", (words, at) => whole.Matches(words, at)).Called(name);
        RandomRule again = Word("a").Then(Make(random, 1, rule)).Then(itself.PerhapsTagged(random));
        return whole = again.PerhapsTagged(random).Or(Make(random, 2, rule), 1, 1);
    }

    public RandomRule Called(string name) => this with { Jsgf = $"<{name}>", Xml = $"<ruleref uri='#{name}'/>" };

    public IEnumerable<(string Meaning, double LogProbability)> All(string name, string[] sentence) => Matches(sentence, 0)
        .Where(match => match.End == sentence.Length)
        .Select(match => ($"{name}: {string.Join(", ", match.Tags)}", match.LogProbability));

    private RandomRule PerhapsTagged(Random random)
    {
        string slot = $"t{random.Next(100)}", tag = random.Next(2) == 0 ? slot : $"{slot}=v";
        string[] Given(string[] words) => tag != slot ? [tag] : words.Length > 0 ? [$"{slot}={string.Join(' ', words)}"] : [];
        return random.Next(2) == 0 ? this : new($"({Jsgf} {{{tag}}})", $"<item>{Xml}<tag>{tag}</tag></item>", (words, at) =>
            Matches(words, at).Select(match => match with { Tags = [.. match.Tags, .. Given(words[at..match.End])] }));
    }

    private RandomRule Then(RandomRule next) => new($"({Jsgf} {next.Jsgf})", $"<item>{Xml}{next.Xml}</item>", (words, at) =>
        from a in Matches(words, at)
        from b in next.Matches(words, a.End)
        select new Match(b.End, a.LogProbability + b.LogProbability, [.. a.Tags, .. b.Tags]));

    private RandomRule Or(RandomRule other, int weight, int otherWeight)
    {
        Match Weighted(Match match, double own) =>
            match with { LogProbability = match.LogProbability + Math.Log(own / (weight + otherWeight)) };
        return new(
            $"(/{weight}/ {Jsgf} | /{otherWeight}/ {other.Jsgf})",
            $"<one-of><item weight='{weight}'>{Xml}</item><item weight='{otherWeight}'>{other.Xml}</item></one-of>",
            (words, at) => Matches(words, at).Select(match => Weighted(match, weight))
                .Concat(other.Matches(words, at).Select(match => Weighted(match, otherWeight))));
    }

    private RandomRule Optional() =>
        new($"[{Jsgf}]", $"<item repeat='0-1'>{Xml}</item>", (words, at) => Matches(words, at).Append(new(at, 0, [])));

    // The item takes at least one word, so this ends.
    private RandomRule Repeated(int least) => new(
        $"({Jsgf}{"*+"[least]})",
        $"<item repeat='{least}-'>{Xml}</item>",
        (words, at) => (least == 0 ? Then(Repeated(0)).Optional() : Then(Repeated(0))).Matches(words, at));
}
