using System.Globalization;
using Microsoft.VisualBasic.FileIO;

namespace AsrEngine.Recognizer.Tests.Experiments.Report;

public class ReportPageTests
{
    private const string Script = "<script>alert(1)</script>", Formula = "=1+1,\"x\"";

    [Fact]
    public async Task The_report_stands_alone_in_Chromium_and_shows_the_figures_of_the_CSV_file()
    {
        using Browser browser = new();
        using SmallExperiment experiment = new(
            $"[[system]]\nname = '{Formula}'\n[[system]]\nname = '{Script}'\nfrom = '{Formula}'\ndecode = 'vts'",
            top: $"title = '{Script}'");
        string text = experiment.Folder["test/text"];
        File.WriteAllLines(text, File.ReadAllLines(text).Select(line => $"{line} a<img/src=x>b"));
        ToolRun.Succeeding("compare", experiment.Recipe, "-o", experiment.Output, "--threads", "1");

        await browser.Open(experiment.Folder["out/report.html"]);

        string[][] csv = ReadCsv(experiment.Folder["out/results.csv"]);
        string[][] shown = await browser.Evaluate<string[][]>(
            "[...document.querySelectorAll('#sets tr')].map(r => [...r.cells].map(c => c.textContent))");
        Assert.Equal([$"'{Formula}", Script], csv[1..].Select(row => row[0]).Distinct());
        Assert.Equal(
            csv[1..].Select(row => (row[0].TrimStart('\''), row[1], Rate(row))),
            shown[1..].SelectMany(row => row.Index().Skip(1).Select(cell => (row[0], shown[0][cell.Index], cell.Item))));
        Assert.Equal(
            ReadCsv(experiment.Folder["out/summary.csv"])[1..].Where(row => row[0] == Script).Select(Rate),
            (await browser.Evaluate<string[]>(
                "[...document.querySelector('#summary tbody').rows[1].cells].map(c => c.textContent)"))[1..3]);

        Assert.Equal(Script, await browser.Evaluate<string>("document.querySelector('h1').textContent"));
        Assert.Contains("<img/src=x>", await browser.Evaluate<string>("document.querySelector('.words').textContent"));
        Assert.Equal(0, await browser.Evaluate<int>("document.querySelectorAll('script, img:not([src^=\"data:\"])').length"));
        Assert.Equal(4, await browser.Evaluate<int>(
            "[...document.querySelectorAll('svg')].filter(s => s.getBBox().width > 300).length"));
        Assert.Equal(2 * 3 + 5 * 3, await browser.Evaluate<int>(
            "[...document.images].filter(i => i.naturalHeight == 23).length"));

        Assert.Equal(
            await browser.Evaluate<int>("document.querySelectorAll('#hardest article').length"),
            await browser.Evaluate<int>(
                "[...document.querySelectorAll('audio')].filter(a => a.duration > 0.6 && a.duration < 30).length"));
        Assert.Equal(
            double.Parse(experiment.Rows("pairs.csv").Single()["difference"], CultureInfo.InvariantCulture),
            await browser.Evaluate<double>("Number(document.querySelector('#pairs tbody').rows[0].cells[2].textContent)"),
            0.06);

        const string Lines =
            "[...document.querySelectorAll('#curves polyline')].filter(line => getComputedStyle(line).display != 'none').length";
        int drawn = await browser.Evaluate<int>(Lines);
        Assert.Equal(drawn - 1, await browser.Evaluate<int>($"document.querySelector('#show1').click(), {Lines}"));
        foreach (int width in new[] { 1280, 360 })
        {
            await browser.SetWidth(width);
            Assert.InRange(await browser.Evaluate<int>("document.documentElement.scrollWidth"), 0, width);
        }

        Assert.DoesNotContain(browser.Events, each =>
            each.Method is "Log.entryAdded" or "Runtime.exceptionThrown" or "Runtime.consoleAPICalled");
        Assert.Equal(
            [new Uri(experiment.Folder["out/report.html"]).AbsoluteUri],
            browser.Events.Where(each => each.Method == "Network.requestWillBeSent")
                .Select(each => each.Details.GetProperty("request").GetProperty("url").GetString()!)
                .Where(url => !url.StartsWith("data:", StringComparison.Ordinal)));
    }

    private static string Rate(string[] row) =>
        (100 * double.Parse(row[3], CultureInfo.InvariantCulture) / double.Parse(row[2], CultureInfo.InvariantCulture))
            .ToString("F1", CultureInfo.InvariantCulture);

    private static string[][] ReadCsv(string path)
    {
        using TextFieldParser parser = new(path) { Delimiters = [","] };
        List<string[]> rows = [];
        while (parser.ReadFields() is { } row)
        {
            rows.Add(row);
        }

        return [.. rows];
    }
}
