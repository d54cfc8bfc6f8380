using System.Text.Json;
using System.Text.RegularExpressions;
using AsrEngine.Compensation.Catalogue;

namespace AsrEngine.Recognizer.Tests.Manual;

/// <summary>Holds the manual to the product: its commands, its tables of options and its links.</summary>
public sealed class ManualTests
{
    public static TheoryData<string> Pages { get; } =
    [
        .. Directory.GetFiles(Path.Combine(Outside.Repository, "docs"), "*.md")
            .Concat(Directory.GetFiles(Outside.Repository, "*.md"))
            .Select(path => Path.GetRelativePath(Outside.Repository, path)),
    ];

    [Fact]
    public void The_tutorial_runs_and_shows_what_it_says()
    {
        using TempFolder folder = new();
        List<double> rates = [];
        foreach (string line in Lines("docs/tutorial.md"))
        {
            if (Regex.Match(line, "^echo '(.*)' > (.*)$") is { Success: true, Groups: var echo })
            {
                folder.Write(echo[2].Value, echo[1].Value);
            }
            else if (line.Split(' ') is ["asr", .. var words])
            {
                string[] arguments = [.. words.Select((word, i) =>
                    Path.Exists(Path.Combine(folder.Root, word)) || (i > 0 && words[i - 1] == "-o") ? folder[word] : word)];
                string output = ToolRun.Succeeding([.. arguments, .. words[0] == "score" ? ["--json"] : Array.Empty<string>()]);
                rates.AddRange(words[0] == "score" ?
                    [JsonDocument.Parse(output).RootElement.GetProperty("wer").GetDouble()] : []);
            }
        }

        Assert.Collection(
            rates, clean => Assert.InRange(clean, 0, 5), noisy => Assert.InRange(noisy, 50, 200),
            vts => Assert.InRange(vts, 0, 20));
        Assert.NotEmpty(File.ReadAllLines(folder["words.ctm"]));
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void Every_command_and_option_exists(string page)
    {
        IEnumerable<Match> commands =
            Regex.Matches(Text(page), @"(?:^ *(?:\$ )?|`|\| )asr ([a-z]+)([^`|#\n]*)", RegexOptions.Multiline);
        Assert.All(commands, command =>
        {
            string help = ToolRun.Succeeding(command.Groups[1].Value, "--help");
            Assert.All(Regex.Matches(command.Groups[2].Value, @"(?<= )--[a-z-]+"), option => Assert.Contains(option.Value, help));
        });
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void Tables_of_options_are_those_of_the_catalogue(string page)
    {
        string made = Regex.Replace(
            Text(page),
            @"(<!-- options of (\S+)(?: beyond (\S+))? -->\n).*?(<!-- end -->)",
            mark => mark.Groups[1].Value + Table(mark.Groups[2].Value, mark.Groups[3].Value) + mark.Groups[4].Value,
            RegexOptions.Singleline);
        if (Environment.GetEnvironmentVariable("ASR_UPDATE_DOCS") is not null && made != Text(page))
        {
            File.WriteAllText(Path.Combine(Outside.Repository, page), made);
        }

        Assert.Equal(made, Text(page));
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void Every_link_leads_somewhere(string page) => Assert.All(
        Regex.Matches(Text(page), @"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)"),
        link =>
        {
            string target = link.Groups[1].Length == 0 ? page : Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value);
            Assert.True(Path.Exists(Path.Combine(Outside.Repository, target)), $"{page}: {link}");
            Assert.True(link.Groups[2].Length == 0 || Anchors(target).Contains(link.Groups[2].Value), $"{page}: {link}");
        });

    private static string Text(string page) => File.ReadAllText(Path.Combine(Outside.Repository, page));

    private static string[] Lines(string page) => Text(page).Split('\n');

    private static IEnumerable<string> Anchors(string page) => Lines(page).Where(line => line.StartsWith('#'))
        .Select(line => Regex.Replace(line.TrimStart('#', ' ').ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-'));

    /// <summary>A method's options, less those that another has too.</summary>
    private static string Table(string name, string other)
    {
        static string Values(MethodOption option) => string.Join(", ", option.Accepted.Split(", ") is [_, _, ..] choices
            ? choices.OrderBy(choice => choice != option.DefaultText).Select(choice => $"`{choice}`")
            : [option.DefaultText]);
        static string Row(MethodOption option) => $"| `{option.Name}` | {Values(option)} "
            + $"| {option.Description.Replace("|", "\\|")}{(option.IsFitted ? " Fixed by training." : "")} |\n";
        IEnumerable<string> shared = other.Length > 0 ? MethodCatalogue.BuiltIn.Find(other).Options.Select(Row) : [];
        string heading = other.Length > 0 ? $"Option, less those shared with `{other}`" : "Option";
        return $"\n| {heading} | Default first | Meaning |\n|---|---|---|\n"
            + string.Concat(MethodCatalogue.BuiltIn.Find(name).Options.Select(Row).Except(shared)) + "\n";
    }
}
