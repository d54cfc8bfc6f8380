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
    public void Write(string format, IEnumerable<Passage> passages)
    {
        if (format == "json" && !IsLive)
        {
            Json.Write(output, json => json.WriteObjects(null, passages, passage => WriteJson(json, passage)));
            return;
        }

        output.Write(format == "mlf" ? "#!MLF!#\n" : "");
        Action<Passage[]> write = format switch
        {
            "trn" => together => WriteSentences(together, (id, text) => $"{text} ({id})"),
            "ctm" => WriteCtm,
            "mlf" => WriteMlf,
            "json" => together => WriteJsonLine(together[0]),
            _ => together => WriteSentences(together, (id, text) => $"{id} {text}"),
        };
        passages = passages.Where(passage => passage.Result.Error is null);
        foreach (Passage[] together in IsLive
            ? passages.Select(passage => new[] { passage })
            : passages.GroupBy(passage => passage.Name, (_, same) => same.ToArray()))
        {
            write(together);
        }
    }

    /// <summary>The properties of one result.</summary>
    private static void WriteJson(Utf8JsonWriter json, Passage passage)
    {
        Recognition result = passage.Result;
        void WriteTimed(string key, string text, TimeSpan start, TimeSpan duration)
        {
            json.WriteString(key, text);
            json.WriteNumber("start", Math.Round(passage.Offset + start.TotalSeconds, 4));
            json.WriteNumber("end", Math.Round(passage.Offset + (start + duration).TotalSeconds, 4));
        }

        json.WriteString("id", result.Id);
        if (passage.Name != result.Id)
        {
            json.WriteString("recording", passage.Name);
        }

        if (result.Error is not null)
        {
            json.WriteString("error", result.Error);
            return;
        }

        json.WriteString("text", result.Text);
        WriteMeaning(json, result);
        json.WriteBoolean("complete", result.IsComplete);
        json.WriteBoolean("final", result.IsFinal);
        json.WriteBoolean("rejected", result.IsRejected);
        WriteConfidence(json, result.Confidence);
        WriteScore(json, result.LogLikelihood);
        json.WriteObjects("words", result.Words, word =>
        {
            WriteTimed("word", word.Text, word.Start, word.Duration);
            WriteConfidence(json, word.Confidence);
            if (word.Phones.Count > 0)
            {
                json.WriteObjects("phones", word.Phones, phone => WriteTimed("phone", phone.Name, phone.Start, phone.Duration));
            }
        });
        if (result.RejectedWords.Count > 0)
        {
            json.WriteObjects(
                "rejected_words", result.RejectedWords, word => WriteTimed("word", word.Text, word.Start, word.Duration));
        }

        if (result.Alternatives.Count > 0)
        {
            json.WriteObjects("nbest", result.Alternatives, alternative =>
            {
                json.WriteString("text", alternative.Text);
                WriteScore(json, alternative.LogLikelihood);
            });
        }
    }

    private static void WriteMeaning(Utf8JsonWriter json, Recognition result)
    {
        if (result.Rule is not null)
        {
            json.WriteString("rule", result.Rule);
        }

        json.WriteStartObject("slots");
        foreach ((string slot, string value) in result.Slots)
        {
            json.WriteString(slot, value);
        }

        json.WriteEndObject();
        if (result.Tags.Count > 0)
        {
            json.WriteObjects("tags", result.Tags, tag =>
            {
                json.WriteString("slot", tag.Slot);
                json.WriteString("value", tag.Value);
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

    private void WriteJsonLine(Passage passage) => Json.Write(
        output,
        json =>
        {
            json.WriteStartObject();
            WriteJson(json, passage);
            json.WriteEndObject();
        },
        indented: false);

    // An N-best list numbers its ids, as Kaldi's does.
    private void WriteSentences(Passage[] together, Func<string, string, string> line)
    {
        IEnumerable<string> words = together.OrderBy(passage => passage.Offset).SelectMany(passage => passage.Result.Words)
            .Select(word => word.Text);
        IEnumerable<string> lines = together is [{ Result: { Alternatives.Count: > 0 } result }]
            ? result.Alternatives.Select((alternative, i) => line($"{result.Id}-{i + 1}", alternative.Text))
            : [line(together[0].Name, string.Join(' ', words))];
        lines.ToList().ForEach(text => output.WriteLine(text.Trim()));
    }

    // NIST counts channels from 1.
    private void WriteCtm(Passage[] together)
    {
        IEnumerable<RecognizedWord> Entries(Passage passage) => ListsPhones
            ? passage.Result.Words.SelectMany(word => word.Phones)
                .Select(phone => new RecognizedWord(phone.Name, phone.Start, phone.Duration, null))
            : passage.Result.Words;
        foreach (var (channel, start, word) in together
            .SelectMany(Entries, (passage, word) => (passage.Channel, Start: passage.Offset + word.Start.TotalSeconds, word))
            .OrderBy(entry => (entry.Channel, entry.Start)))
        {
            string times = Invariant($"{start:0.00##} {word.Duration.TotalSeconds:0.00##}");
            output.WriteLine(Invariant($"{together[0].Name} {channel + 1} {times} {word.Text} {word.Confidence:F3}").TrimEnd());
        }
    }

    /// <summary>
    /// As HVite writes it, in units of 100 ns: words with their scores, or phones with each word beside its first.
    /// </summary>
    private void WriteMlf(Passage[] together)
    {
        output.WriteLine(HtkText.Quote($"*/{together[0].Name}.rec"));
        foreach ((Recognition result, _, _, double offset) in together.OrderBy(passage => passage.Offset))
        {
            string Label(double start, double end, string name) =>
                Invariant($"{(offset + start) * 1e7:F0} {(offset + end) * 1e7:F0} {HtkText.Write(name)}");
            foreach (WordSegment word in result.Hypothesis!.Segments)
            {
                foreach ((int i, UnitSegment unit) in word.Units.Index())
                {
                    string label =
                        Label(unit.FirstFrame * frameSeconds, (unit.FirstFrame + unit.FrameCount) * frameSeconds, unit.Name);
                    output.WriteLine(i == 0 && !word.IsFiller ? $"{label} {HtkText.Write(word.Word)}" : label);
                }
            }

            foreach (var (word, segment) in result.Words.Zip(result.Hypothesis.Words).Where(pair => pair.First.Phones.Count == 0))
            {
                string label = Label(word.Start.TotalSeconds, word.End.TotalSeconds, word.Text);
                output.WriteLine(Invariant($"{label} {segment.AcousticScore:F3}"));
            }
        }

        output.WriteLine(".");
    }
}
