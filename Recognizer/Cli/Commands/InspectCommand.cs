using System.CommandLine;
using System.Text.Json;
using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Files;
using AsrEngine.Decoding.Passes;
using AsrEngine.Experiments.Pictures;
using static System.FormattableString;

namespace AsrEngine.Cli.Commands;

internal sealed class InspectCommand : ToolCommand
{
    private readonly ModelOptions _model = new();
    private readonly Argument<string> _input = new("INPUT") { Description = "An audio file or a corpus." };
    private readonly Option<string> _id = new("--id") { Description = "One utterance. Default: all.", HelpName = "ID" };
    private readonly Option<bool> _json = new("--json") { Description = "Write JSON, with masks and matrices in full." };
    private readonly Option<string> _output = new("--output", "-o") { Description = "Write to a file.", HelpName = "FILE" };
    private readonly DataOptions _data = new();

    public InspectCommand()
        : base("inspect", "Show what the methods estimate: noise, channel, SNR, bias, speaker clusters, mask or transform.") =>
        Takes([.. _model.Symbols, _input, _id, _json, _output, .. _data.AudioSymbols]);

    /// <summary>The id that was asked for, if any.</summary>
    /// <exception cref="InputException">The corpus lacks it.</exception>
    public static string? Chosen(Corpus corpus, string? id) => id is null || corpus.Any(utterance => utterance.Id == id)
        ? id
        : throw new InputException(
            corpus.Name, $"has no utterance '{id}'.{Spelling.Suggest(id, corpus.Select(each => each.Id))}");

    protected override ExitCode Run(Invocation call)
    {
        call.Claim(call.Get(_output), FileKind.Results);
        SpeechRecognizer recognizer = new(_model.Load(call), _model.Get(call));
        Corpus corpus = _data.Read(call, call.Get(_input));
        IEnumerable<Findings> all =
            Findings.Of(recognizer, corpus, Chosen(corpus, call.Get(_id)), everyFrame: false, call.Cancellation);
        call.WriteResults(call.Get(_output), output =>
        {
            if (call.Get(_json))
            {
                Json.Write(output, json => json.WriteObjects(null, all, found => WriteJson(json, found)));
            }
            else
            {
                output.Write(string.Concat(all.SelectMany(Lines).Select(line => line + '\n')));
            }
        });
        return ExitCode.Done;
    }

    private static IEnumerable<Estimate> Bands(Findings found)
    {
        float[] hertz =
            [.. Enumerable.Range(0, found.FrontEnd.MelBands).Select(band => (int)MelScale.CentreHertz(found.FrontEnd, band))];
        return found.Spectra.Count == 0 ? [] : [new("band_hertz", EstimateKind.Numbers, hertz), .. found.Spectra];
    }

    private static IEnumerable<string> Lines(Findings found)
    {
        yield return $"{found.Result.Id} {found.Result.Text}".TrimEnd();
        if (found.Stretch is var (start, end))
        {
            yield return Invariant($"  stretch: {start:F2} to {end:F2} s");
        }

        if (found.SnrDecibels is { } snr)
        {
            yield return Invariant($"  snr: {snr:F1}");
        }

        // Offsets are easier to read in decibels, where they can be.
        foreach (var (name, kind, values) in Bands(found).Concat(found.Others))
        {
            if (kind is EstimateKind.Track or EstimateKind.Table)
            {
                float mean = values.Values.ToArray().DefaultIfEmpty().Average();
                yield return Invariant($"  {name}: {values.Count} rows of {values.Width}, mean {mean:F2}");
            }
            else if (kind == EstimateKind.Numbers || found.Spectra.Count == 0)
            {
                yield return $"  {name}: {string.Join(' ', values.Values.ToArray().Select(value => Invariant($"{value:0.##}")))}";
            }
        }
    }

    private static void WriteJson(Utf8JsonWriter json, Findings found)
    {
        static string Row(ReadOnlySpan<float> row) =>
            $"[{string.Join(", ", row.ToArray().Select(value => float.IsFinite(value) ? Invariant($"{value:G5}") : "null"))}]";

        json.WriteString("id", found.Result.Id);
        json.WriteString("text", found.Result.Text);
        json.WriteBoolean("rejected", found.Result.IsRejected);
        if (found.Stretch is var (start, end))
        {
            json.WriteNumber("start", Math.Round(start, 2));
            json.WriteNumber("end", Math.Round(end, 2));
        }

        if (found.SnrDecibels is { } snr && double.IsFinite(snr))
        {
            json.WriteNumber("snr", Math.Round(snr, 1));
        }

        foreach (var (name, kind, values) in Bands(found).Concat(found.Others))
        {
            json.WritePropertyName(name);
            json.WriteRawValue(kind is EstimateKind.Numbers or EstimateKind.Offset
                ? Row(values.Values)
                : $"[{string.Join(", ", Enumerable.Range(0, values.Count).Select(row => Row(values[row])))}]");
        }
    }
}
