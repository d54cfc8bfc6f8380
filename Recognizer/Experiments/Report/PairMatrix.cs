using AsrEngine.Experiments.Results;

namespace AsrEngine.Experiments.Report;

/// <summary>Every system against every other: the row's WER less the column's, coloured where that is significant.</summary>
internal static class PairMatrix
{
    public static Html Of(ComparisonResults results, double significance)
    {
        var pairs = results.Pairings.ToDictionary(pair => (pair.First.Name, pair.Second.Name));
        Html Cell(string row, string column)
        {
            if ((pairs.GetValueOrDefault((row, column)) ?? pairs.GetValueOrDefault((column, row))) is not { } pair)
            {
                return $"<td></td>";
            }

            double difference = pair.First.Name == row ? pair.Difference : -pair.Difference;
            string tone = pair.HolmP >= significance ? "" : difference < 0 ? "better" : "worse";
            return $"""
                <td><span class="tag {tone}" title="p {ResultTables.Chance(pair.HolmP)}">
                {Table.Figure(difference, "+0.0;-0.0;0.0")}</span></td>
                """;
        }

        Html Row(string row) => $"""<tr><th scope="row">{row}</th>{Html.Each(results.Systems, other => Cell(row, other))}</tr>""";
        return $"""
            <div class="scroll"><table class="heat" id="pairs">
            <thead><tr><th scope="col">System</th>{Html.Each(results.Systems, name => $"""<th scope="col">{name}</th>""")}</tr>
            </thead><tbody>{Html.Each(results.Systems, Row)}</tbody>
            </table></div>
            """;
    }
}
