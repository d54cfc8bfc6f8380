using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Data.Transcripts;
using AsrEngine.Decoding.Evaluation;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class ScoreCommand : ToolCommand
{
    private readonly Argument<string> _reference = new("REF") { Description = "What was said: text, trn or MLF, or a corpus." };
    private readonly Argument<string> _hypothesis = new("HYP") { Description = "What was recognised: text, trn or MLF, or -." };
    private readonly Option<bool> _json = new("--json") { Description = "Print JSON, speakers and confusions included." };
    private readonly Option<bool> _speakers = new("--speakers") { Description = "Print each speaker's figures." };
    private readonly Option<bool> _alignments = new("--alignments") { Description = "Print each utterance, word against word." };
    private readonly Option<bool> _confusions = new("--confusions")
    {
        Description = "Print each different error, commonest first.",
    };

    private readonly Option<CaseRule> _case = new("--case")
    {
        Description = "Ignore the case of A to Z (the default, as in sclite), of every script, or of none.",
        HelpName = "ascii|unicode|exact",
    };

    private readonly Option<string[]> _ignore = new("--ignore")
    {
        Description = "A word to drop from both sides. Repeat it for more.",
        HelpName = "WORD",
    };

    private readonly Option<string> _utt2spk = new("--utt2spk")
    {
        Description = "Who spoke. Default: the utt2spk beside REF, or else each id up to its first hyphen or underscore.",
        HelpName = "FILE",
    };

    private readonly DataOptions _data = new();

    public ScoreCommand()
        : base("score", "Count word errors, as NIST's sclite does.") =>
        Takes([_reference, _hypothesis, _json, _speakers, _alignments, _confusions, _case, _ignore, _utt2spk, .. _data.Symbols]);

    protected override ExitCode Run(Invocation call)
    {
        (TranscriptFile references, Dictionary<string, string> speakers) = ReadReferences(call);
        TranscriptFile hypotheses = TranscriptFile.Read(call.Get(_hypothesis));
        CaseRule rule = call.Get(_case);
        string[] ignored = [.. call.Get(_ignore) ?? [], .. OneSidedSilences(references, hypotheses, call.Log)];
        ScoreSheet sheet = ScoreSheet.Score(references, hypotheses, rule, ignored, speakers);
        Warn(sheet, rule, call.Log);
        if (call.Get(_json))
        {
            Json.Write(call.Output, json => ScoreReport.WriteJson(json, sheet, rule, call.Get(_alignments)));
        }
        else
        {
            string[] parts =
            [
                .. call.Get(_alignments) ? sheet.Utterances.Select(ScoreReport.Alignment) : [],
                .. call.Get(_confusions) ? [ScoreReport.Confusions(sheet, rule)] : Array.Empty<string>(),
                .. call.Get(_speakers) ? [ScoreReport.Speakers(sheet)] : Array.Empty<string>(),
                ScoreReport.Summary(sheet),
            ];
            call.Output.WriteLine(string.Join("\n\n", parts));
        }

        return sheet.WithoutHypothesis.Count + sheet.WithoutReference.Count > 0 ? ExitCode.SomeFailed : ExitCode.Done;
    }

    /// <summary>An MLF often labels silence, which the other side never names. That would make every pause an error.</summary>
    private static string[] OneSidedSilences(TranscriptFile references, TranscriptFile hypotheses, ILogger log)
    {
        static IEnumerable<string> Silences(TranscriptFile file) =>
            file.Transcripts.SelectMany(transcript => transcript.Words).Intersect(TranscriptFile.HtkSilences);
        static IEnumerable<string> OnlyIn(TranscriptFile file, TranscriptFile other) =>
            file.Format == TranscriptFormat.Mlf ? Silences(file).Except(Silences(other)) : [];

        string[] labels = [.. OnlyIn(references, hypotheses), .. OnlyIn(hypotheses, references)];
        if (labels.Length > 0)
        {
            log.LogInformation("Ignoring the labels for silence that only one side has: {Labels}.", Listing.Some(labels));
        }

        return labels;
    }

    private static void Warn(ScoreSheet sheet, CaseRule rule, ILogger log)
    {
        if (sheet.WithoutHypothesis.Count > 0)
        {
            log.LogWarning(
                "There is no hypothesis for {Ids}. Their words count as deleted.", Listing.Some(sheet.WithoutHypothesis));
        }

        if (sheet.WithoutReference.Count > 0)
        {
            log.LogWarning("There is no reference for {Ids}. They are left out.", Listing.Some(sheet.WithoutReference));
        }

        HashSet<string> words =
            [.. sheet.Utterances.SelectMany(each => each.Alignment.Pairs).Select(pair => pair.Reference ?? "")];
        if (sheet.Utterances.All(each => words.Contains(each.Id) || each.Id.All(char.IsLetter))
            && sheet.Utterances.Any(each => words.Contains(each.Id)))
        {
            log.LogWarning("The files may have no ids: the first word of each line, such as '{Id}', was taken for one.",
                sheet.Utterances[0].Id);
        }

        int caseOnly = sheet.Confusions(rule)
            .Where(error =>
                CaseRule.Unicode.Fold(error.Pair.Reference ?? "") == CaseRule.Unicode.Fold(error.Pair.Hypothesis ?? ""))
            .Sum(error => error.Count);
        if (rule == CaseRule.Ascii && caseOnly > 0)
        {
            log.LogWarning(
                "{Count} substitutions differ only in the case of letters beyond A to Z. --case unicode forgives them.",
                caseOnly);
        }
    }

    private (TranscriptFile, Dictionary<string, string>) ReadReferences(Invocation call)
    {
        string path = call.Get(_reference);
        string? list = call.Get(_utt2spk)
            ?? KaldiFolder.List(Directory.Exists(path) ? path : Path.GetDirectoryName(path) ?? "", "utt2spk");
        Dictionary<string, string> speakers = list is null ? [] : KaldiFolder.ReadSpeakers(list);
        if (Directory.Exists(path) && KaldiFolder.List(path, "text") is { } text && _data.Get(call).Text is null)
        {
            return (TranscriptFile.Read(text), speakers);
        }

        if (!CorpusReader.IsCollection(path))
        {
            return (TranscriptFile.Read(path), speakers);
        }

        Utterance[] utterances = [.. _data.Read(call, path).Where(utterance => utterance.Words is not null)];
        foreach (Utterance utterance in utterances.Where(utterance => utterance.Speaker is not null))
        {
            speakers.TryAdd(utterance.Id, utterance.Speaker!);
        }

        return (new(path, TranscriptFormat.Text, [.. utterances.Select(each => new Transcript(each.Id, each.Words!, 1))]),
            speakers);
    }
}
