using System.CommandLine;
using System.Text.Json;
using AsrEngine.Cli.Shell;
using AsrEngine.Compensation.Catalogue;

namespace AsrEngine.Cli.Commands;

internal sealed class MethodsCommand : ToolCommand
{
    private readonly Argument<string[]> _names = new("NAME")
    {
        Description = "Methods to show with their options. Default: list all.",
    };
    private readonly Option<bool> _json = new("--json") { Description = "Print JSON, options included." };

    public MethodsCommand()
        : base("methods", "List the methods that a chain may name, such as cms+ssm:estimator=map+cmllr.") => Takes(_names, _json);

    protected override ExitCode Run(Invocation call)
    {
        MethodCatalogue catalogue = MethodCatalogue.BuiltIn;
        string[] names = call.Parsed.GetValue(_names) ?? [];
        IReadOnlyList<Method> methods = names.Length == 0 ? catalogue.Methods : [.. names.Select(catalogue.Find)];
        if (call.Get(_json))
        {
            Json.Write(call.Output, json => json.WriteObjects(null, methods, method => WriteJson(json, method)));
        }
        else if (names.Length == 0)
        {
            int width = methods.Max(method => method.Name.Length);
            call.Output.WriteLine(
                string.Join('\n', methods.Select(method => $"{method.Name.PadRight(width)}  {method.Description}")));
            call.Output.WriteLine("\n'asr methods NAME' shows what a method needs, and its options.");
        }
        else
        {
            call.Output.WriteLine(string.Join("\n\n", methods.Select(Describe)));
        }

        return ExitCode.Done;
    }

    private static string Describe(Method method) => string.Join('\n',
    [
        $"{method.Name}: {method.Description}",
        $"  acts on: {Place(method)}",
        $"  needs: {string.Join(", ", Needs(method).DefaultIfEmpty("nothing"))}",
        .. method.Options.Select(option =>
            $"  {option.Name}={option.DefaultText}  ({option.Accepted}{(option.IsFitted ? "; fixed by training" : "")})\n"
            + $"      {option.Description}"),
    ]);

    private static void WriteJson(Utf8JsonWriter json, Method method)
    {
        json.WriteString("name", method.Name);
        json.WriteString("description", method.Description);
        json.WriteString("actsOn", Place(method));
        json.WriteStartArray("needs");
        Array.ForEach(Needs(method), json.WriteStringValue);
        json.WriteEndArray();
        json.WriteObjects("options", method.Options, option =>
        {
            json.WriteString("name", option.Name);
            json.WriteString("default", option.DefaultText);
            json.WriteString("accepts", option.Accepted);
            json.WriteBoolean("fitted", option.IsFitted);
            json.WriteString("description", option.Description);
        });
    }

    private static string Place(Method method) => MethodOption.Hyphenate(method.Traits(MethodSettings.Defaults).Place.ToString());

    private static string[] Needs(Method method) =>
    [
        .. Enum.GetValues<MethodNeeds>()
            .Where(need => (method.Traits(MethodSettings.Defaults).Needs & need) != 0)
            .Select(need => MethodOption.Hyphenate(need.ToString())),
    ];
}
