using AsrEngine.Data;
using AsrEngine.Data.Files;

namespace AsrEngine.Decoding.Evaluation;

/// <summary>A transcript that may offer choices, in sclite's notation: "a { b / c d / @ } e", where @ is no word.</summary>
internal sealed class Wording
{
    private readonly List<Step> _steps = [new(null, [])];

    private Wording()
    {
    }

    /// <summary>The start, and then every word after all those that it can follow.</summary>
    public IReadOnlyList<Step> Steps => _steps;

    /// <summary>The steps with which the transcript can end.</summary>
    public int[] Last { get; private set; } = [0];

    /// <summary>Words just as they are.</summary>
    public static Wording Of(IEnumerable<string> words)
    {
        Wording wording = new();
        foreach (string word in words)
        {
            wording.Add(word);
        }

        return wording;
    }

    /// <summary>Reads the notation. Braces that do not pair up around a slash are ordinary text.</summary>
    /// <param name="words">The transcript, split at white space.</param>
    /// <param name="isTrn">Whether sclite's other marks apply: @ anywhere, and tags after a semicolon.</param>
    /// <param name="rewrite">Turns each run of words between the marks into what is scored.</param>
    public static Wording Parse(
        IReadOnlyList<string> words, bool isTrn, Func<IReadOnlyList<string>, IEnumerable<string>>? rewrite = null)
    {
        string text = string.Join(' ', words) + " ";
        bool[] isMark = FindMarks(text);
        Wording wording = new();
        Stack<(int[] Before, List<int> Ends)> open = [];
        List<string> run = [];
        void EndRun()
        {
            (rewrite?.Invoke(run) ?? run).ToList().ForEach(wording.Add);
            run.Clear();
        }

        for (int at = 0, start = 0, choiceStart = 0; at < text.Length; at++)
        {
            if (!isMark[at] && text[at] != ' ')
            {
                continue;
            }

            string word = text[start..at];
            bool isNoWord = word == "@" && (isTrn || open.Count > 0);
            if (word.Length > 0 && !isNoWord)
            {
                run.Add(isTrn ? WithoutTags(word) : word);
            }

            if (isNoWord || isMark[at] || at == text.Length - 1)
            {
                EndRun();
            }

            if (isNoWord)
            {
                wording.Add(null);
            }

            start = at + 1;
            if (text[at] == '{')
            {
                open.Push((wording.Last, []));
            }
            else if (text[at] != ' ')
            {
                if (wording._steps.Count == choiceStart)
                {
                    wording.Add(null);
                }

                open.Peek().Ends.AddRange(wording.Last);
                wording.Last = text[at] == '/' ? open.Peek().Before : [.. open.Pop().Ends];
            }

            choiceStart = text[at] is '{' or '/' ? wording._steps.Count : choiceStart;
        }

        return wording;
    }

    private static bool[] FindMarks(string text)
    {
        bool[] isMark = new bool[text.Length];
        Stack<List<int>> open = [];
        for (int at = 0; at < text.Length; at++)
        {
            if (text[at] == '{')
            {
                open.Push([at]);
            }
            else if (text[at] == '/' && open.Count > 0)
            {
                open.Peek().Add(at);
            }
            else if (text[at] == '}' && open.TryPop(out List<int>? marks) && marks.Count > 1)
            {
                marks.ForEach(mark => isMark[mark] = true);
                isMark[at] = open.Count < Limits.Nesting
                    ? true
                    : throw new AsrException($"alternatives are nested deeper than the limit of {Limits.Nesting}.");
            }
        }

        return isMark;
    }

    private static string WithoutTags(string word)
    {
        int end = Enumerable.Range(1, word.Length - 1).FirstOrDefault(at => word[at] == ';' && word[at - 1] != '\\', word.Length);
        return word[..end].Replace(@"\;", ";", StringComparison.Ordinal);
    }

    private void Add(string? word)
    {
        _steps.Add(new(word, Last));
        Last = [_steps.Count - 1];
    }

    /// <summary>A word, or null for none, and the steps that it can follow.</summary>
    internal readonly record struct Step(string? Word, int[] After);
}
