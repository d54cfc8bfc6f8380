using AsrEngine.Data.Grammars;
using AsrEngine.Data.Grammars.NGrams;
using static AsrEngine.Data.Tests.Grammars.Jsgf.JsgfCompilerTests;

namespace AsrEngine.Data.Tests.Grammars;

public class GrammarFileTests
{
    private const string Network = "VERSION=1.0\nbase=10\nNODES=4 LINKS=4\nI=0 W=go\nI=1\nI=2 WORD=\\'em\nI=3 W=!NULL\n"
        + "J=0 S=0 E=1 W=\"get\" l=-1\nJ=1 START=1 END=2 language=-2\nJ=2 S=2 E=1\nJ=3 S=2 E=3\n";

    [Fact]
    public void Other_toolkits_files_read_as_their_table_says()
    {
        string[][] rows =
        [
            .. File.ReadLines(Outside.SharedPath("formats/expected.tsv"))
                .Select(line => line.Split('\t'))
                .Where(row => row[0].Split('/')[0] is "arpa" or "jsgf" or "slf"),
        ];

        Assert.NotEmpty(rows);
        Assert.All(rows, row =>
        {
            string path = Outside.SharedPath($"formats/{row[0]}");
            if (row[1].StartsWith("refuse", StringComparison.Ordinal) || row[0] == "arpa/missing_bos.arpa")
            {
                Assert.Equal(path, Assert.Throws<InputException>(() => GrammarFile.Read(path)).Path);
            }
            else if (row[0][0] == 'j')
            {
                Assert.All(row[1].Split(" | ").Select(claim => claim.Split(' ', 3)), claim =>
                    Assert.Equal(claim[0] == "accept", Accepts(GrammarFile.Read(path, claim[1].TrimEnd(':')), claim[2])));
            }
            else
            {
                Assert.Equal(row[1], GrammarFile.Read(path) is NGramModel model
                    ? $"ngrams={string.Join(',', model.Counts)}"
                    : $"nodes={SlfFile.Read(path).NodeCount} links={SlfFile.Read(path).Links.Count}");
            }
        });
    }

    [Fact]
    public void Sentences_score_as_in_Kaldis_own_test()
    {
        Grammar model = GrammarFile.Read(Outside.SharedPath("formats/arpa/input.arpa"));

        Assert.Equal(-4.36082, model.LogProbability(["a", "b"]), 1e-4);
        Assert.Equal(-59.2649, model.LogProbability(["b", "b", "b", "a"]), 1e-3);
    }

    [Fact]
    public void A_network_may_have_words_on_nodes_and_links_and_logs_to_any_base()
    {
        using TempFolder folder = new();

        Grammar grammar = GrammarFile.Read(folder.Write("net", Network));

        Assert.Equal(Math.Log(1e-5), grammar.LogProbability(["go", "get", "'em", "'em"]), 1e-5);
        Assert.False(Accepts(grammar, "go get"));
    }

    [Theory]
    [InlineData("J=3 S=2 E=3\n", "", "promises 4 nodes and 4 links, but there are 4 and 3")]
    [InlineData("E=3", "E=9", ":11: this link joins a node")]
    [InlineData("I=1", "I=0", ":5: node 0 is defined twice")]
    [InlineData("l=-1", "l=x", ":8: l=x is not a number")]
    [InlineData("l=-1", "l =-1", ":8: every field")]
    [InlineData("W=\"get\"", "W=get it", ":8: every field")]
    [InlineData("l=-1", "L=-1", ":8: letter case")]
    [InlineData("W=go", "w=go", ":4: letter case")]
    [InlineData("S=0 E=1", "S=1 E=1", "2 nodes could be the end")]
    [InlineData("I=1", "I=1 L=sub", ":5: sub-lattices")]
    [InlineData("=", " ", "this is not a JSGF grammar")]
    public void A_fault_in_a_network_is_named(string good, string bad, string message)
    {
        using TempFolder folder = new();
        string path = folder.Write("net", Network.Replace(good, bad, StringComparison.Ordinal));

        Assert.Contains(message, Assert.Throws<InputException>(() => GrammarFile.Read(path)).Message, StringComparison.Ordinal);
    }
}
