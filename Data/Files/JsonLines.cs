using System.Text.Json;

namespace AsrEngine.Data.Files;

/// <summary>JSON objects, one on each line or all in one array, as rows of a table.</summary>
internal static class JsonLines
{
    public static IEnumerable<(TextLine Line, JsonElement Object)> Objects(string path, IReadOnlyList<TextLine> lines)
    {
        IEnumerable<(TextLine Line, JsonElement Value)> values = lines is [{ Text: ['[', ..] }, ..]
            ? Parse(path, lines).EnumerateArray().Select(value => (lines[0], value))
            : lines.Select(line => (line, Parse(path, [line])));
        return values.Select(row =>
            row.Value.ValueKind == JsonValueKind.Object ? row : throw row.Line.Error("each row should be an object, in { }."));
    }

    /// <summary>The values that are not null, as text. An object stands for its "path", as Hugging Face's audio does.</summary>
    public static Dictionary<string, string> Cells(JsonElement row, TextLine line)
    {
        static string Text(JsonElement value) => value.ValueKind switch
        {
            JsonValueKind.Object when value.TryGetProperty("path", out JsonElement path) => Text(path),
            JsonValueKind.Array => string.Join(' ', value.EnumerateArray().Select(Text)),
            _ => value.ToString(),
        };

        try
        {
            return row.EnumerateObject().Where(cell => cell.Value.ValueKind != JsonValueKind.Null)
                .ToDictionary(cell => cell.Name, cell => TextFile.Composed(Text(cell.Value)).Trim());
        }
        catch (Exception failure) when (failure is ArgumentException or InvalidOperationException)
        {
            throw line.Error("this object has a key twice, or half of an escaped character. Correct it.");
        }
    }

    private static JsonElement Parse(string path, IReadOnlyList<TextLine> lines)
    {
        try
        {
            return JsonDocument.Parse(string.Join('\n', lines.Select(line => line.Text))).RootElement;
        }
        catch (JsonException failure)
        {
            throw new InputException(
                path, "this is not valid JSON. Give one whole object on each line.",
                lines[(int)(failure.LineNumber ?? 0)].Number);
        }
    }
}
