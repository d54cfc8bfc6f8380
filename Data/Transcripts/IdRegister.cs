using AsrEngine.Data.Files;

namespace AsrEngine.Data.Transcripts;

/// <summary>The ids of one list. A repeat is refused, with both its lines.</summary>
internal sealed class IdRegister(string advice = "Remove or rename one")
{
    private readonly Dictionary<string, int> _lines = [];

    public string Add(string id, TextLine line) =>
        _lines.TryAdd(id, line.Number)
            ? id
            : throw line.Error($"the id '{Listing.Brief(id)}' is also on line {_lines[id]}. {advice}.");
}
