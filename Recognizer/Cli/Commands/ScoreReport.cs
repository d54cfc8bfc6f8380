using System.Globalization;
using System.Text.Json;
using AsrEngine.Cli.Shell;
using AsrEngine.Decoding.Evaluation;

namespace AsrEngine.Cli.Commands;

/// <summary>What <c>asr score</c> prints.</summary>
internal static class ScoreReport
{
    public static string Summary(ScoreSheet sheet)
    {
        ErrorCounts total = sheet.Total;
        (string rate, string units) = sheet.Rules.CountsCharacters ? ("CER", "characters") : ("WER", "words");
        return $"{rate} {(total.Words == 0 ? "undefined" : Rate(total) + "%")}: {total.Errors} errors in {total.Words} {units} "
            + $"({total.Substitutions} substituted, {total.Deletions} deleted, {total.Insertions} inserted)\n"
            + $"{sheet.UtterancesWithErrors} of {sheet.Utterances.Count} utterances have errors";
    }

    public static string Speakers(ScoreSheet sheet) => Table(
    [
        ["speaker", "utterances", "words", "correct", "sub", "del", "ins", "WER"],
        .. sheet.BySpeaker().Select(each => Row(each.Speaker, each.Sheet.Utterances.Count, each.Sheet.Total)),
    ], textColumns: 1);

    public static string Confusions(ScoreSheet sheet) => Table(
    [
        ["said", "recognised", "count"],
        .. sheet.Confusions()
            .Select(error => (string[])[error.Pair.Reference ?? "***", error.Pair.Hypothesis ?? "***", $"{error.Count}"]),
    ], textColumns: 2);

    public static string Alignment(ScoredUtterance utterance)
    {
        IReadOnlyList<WordPair> pairs = utterance.Alignment.Pairs;
        return utterance.Id + "\n" + Table(
        [
            ["REF:", .. pairs.Select(pair => pair.Reference ?? "***")],
            ["HYP:", .. pairs.Select(pair => pair.Hypothesis ?? "***")],
            ["", .. pairs.Select(pair => pair.Edit == WordEdit.Correct ? "" : pair.Edit.ToString()[..1])],
        ], textColumns: int.MaxValue).TrimEnd();
    }

    public static void WriteJson(Utf8JsonWriter json, ScoreSheet sheet, bool withAlignments)
    {
        json.WriteStartObject();
        WriteCounts(json, sheet);
        json.WriteString("case", sheet.Rules.Case.ToString().ToLowerInvariant());
        WriteIds(json, "withoutHypothesis", sheet.WithoutHypothesis);
        WriteIds(json, "withoutReference", sheet.WithoutReference);
        json.WriteObjects("speakers", sheet.BySpeaker(), each =>
        {
            json.WriteString("speaker", each.Speaker);
            WriteCounts(json, each.Sheet);
        });
        json.WriteObjects("confusions", sheet.Confusions(), error =>
        {
            WritePair(json, error.Pair);
            json.WriteNumber("count", error.Count);
        });
        if (withAlignments)
        {
            json.WriteObjects("alignments", sheet.Utterances, utterance =>
            {
                json.WriteString("id", utterance.Id);
                json.WriteObjects("pairs", utterance.Alignment.Pairs, pair => WritePair(json, pair));
            });
        }

        json.WriteEndObject();
    }

    private static string[] Row(string speaker, int utterances, ErrorCounts n) =>
        [speaker, $"{utterances}", $"{n.Words}", $"{n.Correct}", $"{n.Substitutions}", $"{n.Deletions}", $"{n.Insertions}",
            Rate(n)];

    private static string Rate(ErrorCounts counts) =>
        counts.Words == 0 ? "-" : counts.Wer.ToString("F2", CultureInfo.InvariantCulture);

    /// <summary>Text is aligned to the left, and the numbers after it to the right.</summary>
    private static string Table(string[][] rows, int textColumns)
    {
        int[] widths = [.. Enumerable.Range(0, rows[0].Length).Select(column => rows.Max(row => row[column].Length))];
        string Cell(string text, int column) =>
            column < textColumns ? text.PadRight(widths[column]) : text.PadLeft(widths[column]);
        return string.Join('\n', rows.Select(row => string.Join("  ", row.Select(Cell)).TrimEnd()));
    }

    private static void WriteCounts(Utf8JsonWriter json, ScoreSheet sheet)
    {
        ErrorCounts total = sheet.Total;
        json.WriteNumber("utterances", sheet.Utterances.Count);
        json.WriteNumber("utterancesWithErrors", sheet.UtterancesWithErrors);
        json.WriteNumber("words", total.Words);
        json.WriteNumber("correct", total.Correct);
        json.WriteNumber("substitutions", total.Substitutions);
        json.WriteNumber("deletions", total.Deletions);
        json.WriteNumber("insertions", total.Insertions);
        json.WriteNumber("errors", total.Errors);
        if (total.Words > 0)
        {
            json.WriteNumber("wer", total.Wer);
        }
        else
        {
            json.WriteNull("wer");
        }
    }

    private static void WriteIds(Utf8JsonWriter json, string name, IReadOnlyList<string> ids)
    {
        json.WriteStartArray(name);
        ids.ToList().ForEach(json.WriteStringValue);
        json.WriteEndArray();
    }

    private static void WritePair(Utf8JsonWriter json, WordPair pair)
    {
        json.WriteString("edit", pair.Edit.ToString().ToLowerInvariant());
        json.WriteString("reference", pair.Reference);
        json.WriteString("hypothesis", pair.Hypothesis);
    }
}
