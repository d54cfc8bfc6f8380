using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Passes;

namespace AsrEngine.Decoding.Search;

/// <summary>Reads one path out of the traceback.</summary>
internal static class BestPath
{
    /// <summary>The words and fillers that the path has finished, with their units if states were traced.</summary>
    public static List<WordSegment> Segments(HmmNetwork network, Traceback traceback, int last)
    {
        SearchGraph graph = network.Graph;
        List<WordSegment> segments = [];
        List<TraceRecord> unitStarts = [];
        TraceRecord start = traceback[Traceback.Origin];
        foreach (int number in RecordsUpTo(traceback, last))
        {
            TraceRecord record = traceback[number];
            if (record is { Kind: TraceKind.State, Detail: >= 0 })
            {
                unitStarts.Add(record);
            }
            else if (record.Kind == TraceKind.WordEnd)
            {
                SpeltWord spelling = graph.Tree.Spellings[record.Label];
                float weight = graph.Weigh(record.Label, network.LogProbabilityOf(record.Label, start.Detail, record.Detail));
                if (record.Frame > start.Frame || !spelling.IsFiller)
                {
                    segments.Add(new(spelling.Word, start.Frame, record.Frame - start.Frame)
                    {
                        IsFiller = spelling.IsFiller,
                        Number = spelling.Number,
                        AcousticScore = record.Score - start.Score - weight,
                        Units = Units(graph, unitStarts, record.Frame),
                    });
                }

                unitStarts.Clear();
                start = record;
            }
        }

        return segments;
    }

    public static Alignment States(Traceback traceback, PathEnd path, int frames)
    {
        var occupations = new Occupation[frames];
        for (int number = path.Trace; number != Traceback.Origin; number = traceback[number].Previous)
        {
            ref readonly TraceRecord record = ref traceback[number];
            while (record.Kind == TraceKind.State && frames > record.Frame)
            {
                frames--;
                occupations[frames] = new(frames, record.Label, 1);
            }
        }

        return new(occupations, path.Score);
    }

    /// <summary>The record of the path's last word or garbage, or the origin.</summary>
    public static TraceRecord LastWord(SearchGraph graph, Traceback traceback, int last)
    {
        while (last != Traceback.Origin
            && (traceback[last].Kind != TraceKind.WordEnd || !graph.Tree.Spellings[traceback[last].Label].IsSpeech))
        {
            last = traceback[last].Previous;
        }

        return traceback[last];
    }

    private static List<int> RecordsUpTo(Traceback traceback, int last)
    {
        List<int> records = [];
        for (; last != Traceback.Origin; last = traceback[last].Previous)
        {
            records.Add(last);
        }

        records.Reverse();
        return records;
    }

    private static UnitSegment[] Units(SearchGraph graph, List<TraceRecord> starts, int end)
    {
        var units = new UnitSegment[starts.Count];
        for (int i = units.Length - 1; i >= 0; end = starts[i--].Frame)
        {
            units[i] = new(graph.Model.Units[starts[i].Detail].Name, starts[i].Frame, end - starts[i].Frame);
        }

        return units;
    }
}
