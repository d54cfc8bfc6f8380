using System.Globalization;
using System.Text.Json;
using AsrEngine.Cli.Shell;

namespace AsrEngine.Cli.Inspection;

/// <summary>What is known of a file: named texts, numbers and lists of them, in the order in which they are printed.</summary>
internal sealed class Facts : OrderedDictionary<string, object>
{
    public Facts(string type) => this["type"] = type;

    public bool HasFailures { get; init; }

    public void WriteText(TextWriter output)
    {
        int width = Keys.Max(name => name.Length);
        foreach (var (name, value) in this)
        {
            output.WriteLine($"{name.PadRight(width)}  {Text(value)}".TrimEnd());
        }
    }

    public void WriteJson(TextWriter output) => Json.Write(output, json =>
    {
        json.WriteStartObject();
        foreach (var (name, value) in this)
        {
            json.WritePropertyName(name);
            Write(json, value);
        }

        json.WriteEndObject();
    });

    private static string Text(object value) => value switch
    {
        Array values => string.Join(", ", values.Cast<object>().Select(Text)),
        double number => number.ToString("G6", CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    private static void Write(Utf8JsonWriter json, object value)
    {
        if (value is Array values)
        {
            json.WriteStartArray();
            values.Cast<object>().ToList().ForEach(item => Write(json, item));
            json.WriteEndArray();
        }
        else if (value is int or long or double)
        {
            json.WriteNumberValue(Convert.ToDouble(value, CultureInfo.InvariantCulture));
        }
        else
        {
            json.WriteStringValue(Text(value));
        }
    }
}
