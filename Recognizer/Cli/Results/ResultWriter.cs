using System.Text.Json;
using AsrEngine.Cli.Shell;
using AsrEngine.Data.Htk;
using AsrEngine.Decoding.Search;
using static System.FormattableString;

namespace AsrEngine.Cli.Results;

/// <summary>Writes recognitions and alignments in the formats that other tools read.</summary>
/// <param name="output">Where they go.</param>
/// <param name="frameSeconds">The time from one frame to the next.</param>
internal sealed class ResultWriter(TextWriter output, double frameSeconds)
{
    /// <summary>Whether CTM lists phones in place of words.</summary>
    public bool ListsPhones { get; init; }

    /// <summary>Whether results are written as they come. JSON is then one object a line.</summary>
    public bool IsLive { get; init; }

    /// <summary>Writes the results that have no error, except that JSON has the errors too.</summary>
    public void Write(string format, IEnumerable<Recognition> results)
    {
        if (format == "json" && !IsLive)
        {
            Json.Write(output, json => json.WriteObjects(null, results, result => WriteJson(json, result)));
            return;
        }

        output.Write(format == "mlf" ? "#!MLF!#\n" : "");
        Action<Recognition> write = format switch
        {
            "trn" => WriteTrn,
            "ctm" => WriteCtm,
            "mlf" => WriteMlf,
            "json" => WriteJsonLine,
            _ => WriteText,
        };
        foreach (Recognition result in results.Where(result => result.Error is null))
        {
            write(result);
        }
    }

    /// <summary>The properties of one result.</summary>
    private static void WriteJson(Utf8JsonWriter json, Recognition result)
    {
        json.WriteString("id", result.Id);
        if (result.Error is not null)
        {
            json.WriteString("error", result.Error);
            return;
        }

        json.WriteString("text", result.Text);
        json.WriteBoolean("complete", result.IsComplete);
        json.WriteBoolean("final", result.IsFinal);
        json.WriteBoolean("rejected", result.IsRejected);
        WriteConfidence(json, result.Confidence);
        WriteScore(json, result.LogLikelihood);
        json.WriteObjects("words", result.Words, word =>
        {
            WriteTimed(json, "word", word.Text, word.Start, word.Duration);
            WriteConfidence(json, word.Confidence);
            if (word.Phones.Count > 0)
            {
                json.WriteObjects(
                    "phones", word.Phones, phone => WriteTimed(json, "phone", phone.Name, phone.Start, phone.Duration));
            }
        });
        if (result.Alternatives.Count > 0)
        {
            json.WriteObjects("nbest", result.Alternatives, alternative =>
            {
                json.WriteString("text", alternative.Text);
                WriteScore(json, alternative.LogLikelihood);
            });
        }
    }

    private static void WriteConfidence(Utf8JsonWriter json, double? confidence)
    {
        if (confidence is double known)
        {
            json.WriteNumber("confidence", Math.Round(known, 4));
        }
    }

    private static void WriteScore(Utf8JsonWriter json, double logLikelihood)
    {
        if (double.IsFinite(logLikelihood))
        {
            json.WriteNumber("log_likelihood", Math.Round(logLikelihood, 3));
        }
    }

    private static void WriteTimed(Utf8JsonWriter json, string key, string text, TimeSpan start, TimeSpan duration)
    {
        json.WriteString(key, text);
        json.WriteNumber("start", Math.Round(start.TotalSeconds, 4));
        json.WriteNumber("end", Math.Round((start + duration).TotalSeconds, 4));
    }

    // An N-best list numbers its ids, as Kaldi's does.
    private static IEnumerable<(string Id, string Text)> Sentences(Recognition result) =>
        result.Alternatives.Count == 0
            ? [(result.Id, result.Text)]
            : result.Alternatives.Select((alternative, i) => ($"{result.Id}-{i + 1}", alternative.Text));

    private void WriteJsonLine(Recognition result) => Json.Write(
        output,
        json =>
        {
            json.WriteStartObject();
            WriteJson(json, result);
            json.WriteEndObject();
        },
        indented: false);

    private void WriteText(Recognition result)
    {
        foreach ((string id, string text) in Sentences(result))
        {
            output.WriteLine($"{id} {text}".TrimEnd());
        }
    }

    private void WriteTrn(Recognition result)
    {
        foreach ((string id, string text) in Sentences(result))
        {
            output.WriteLine($"{text} ({id})".TrimStart());
        }
    }

    private void WriteCtm(Recognition result)
    {
        IEnumerable<RecognizedWord> entries = ListsPhones
            ? result.Words.SelectMany(word => word.Phones)
                .Select(phone => new RecognizedWord(phone.Name, phone.Start, phone.Duration, null))
            : result.Words;
        foreach ((string text, TimeSpan start, TimeSpan duration, double? confidence) in entries)
        {
            output.WriteLine(Invariant(
                $"{result.Id} 1 {start.TotalSeconds:0.00##} {duration.TotalSeconds:0.00##} {text} {confidence:F3}").TrimEnd());
        }
    }

    /// <summary>
    /// As HVite writes it, in units of 100 ns: words with their scores, or phones with each word beside its first.
    /// </summary>
    private void WriteMlf(Recognition result)
    {
        string Label(int first, int count, string name) =>
            Invariant($"{first * frameSeconds * 1e7:F0} {(first + count) * frameSeconds * 1e7:F0} {HtkText.Write(name)}");

        output.WriteLine(HtkText.Quote($"*/{result.Id}.rec"));
        foreach (WordSegment word in result.Hypothesis!.Segments)
        {
            foreach ((int i, UnitSegment unit) in word.Units.Index())
            {
                string label = Label(unit.FirstFrame, unit.FrameCount, unit.Name);
                output.WriteLine(i == 0 && !word.IsFiller ? $"{label} {HtkText.Write(word.Word)}" : label);
            }
        }

        foreach (var (word, segment) in result.Words.Zip(result.Hypothesis.Words).Where(pair => pair.First.Phones.Count == 0))
        {
            output.WriteLine(
                Invariant($"{word.Start.Ticks} {word.End.Ticks} {HtkText.Write(word.Text)} {segment.AcousticScore:F3}"));
        }

        output.WriteLine(".");
    }
}
