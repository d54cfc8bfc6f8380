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
    private readonly Argument<string> _reference = new("REF") { Description = "What was said: text, trn, MLF, STM or a corpus." };
    private readonly Argument<string> _hypothesis = new("HYP") { Description = "What was recognised: a file of results, or -." };
    private readonly Option<bool> _json = new("--json") { Description = "Print JSON, speakers and confusions included." };
    private readonly Option<bool> _speakers = new("--speakers") { Description = "Print each speaker's figures." };
    private readonly Option<bool> _alignments = new("--alignments") { Description = "Print each utterance, word against word." };
    private readonly Option<bool> _confusions = new("--confusions")
    {
        Description = "Print each different error, commonest first.",
    };

    private readonly Option<bool> _normalize = new("--normalize")
    {
        Description = "Drop punctuation, fillers such as [noise] and marks such as read(2), as training does.",
    };

    private readonly Option<bool> _characters = new("--characters") { Description = "Count characters in place of words." };
    private readonly Option<bool> _plain = new("--plain") { Description = "The files have no ids: compare them by line." };
    private readonly Option<CaseRule?> _case = new("--case")
    {
        Description = "Ignore the case of every script (the default), of A to Z only (as sclite does), or of none.",
        HelpName = "unicode|ascii|exact",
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
        Takes([_reference, _hypothesis, _json, _speakers, _alignments, _confusions, _normalize, _characters, _plain, _case,
            _ignore, _utt2spk, .. _data.Symbols]);

    protected override ExitCode Run(Invocation call)
    {
        TranscriptFile hypotheses =
            call.Get(_plain) ? TranscriptFile.ReadPlain(call.Get(_hypothesis)) : TranscriptFile.Read(call.Get(_hypothesis));
        (TranscriptFile references, Dictionary<string, string> speakers) = ReadReferences(call, hypotheses.Format);
        CaseRule rule = call.Get(_case) ?? CaseRule.Unicode;
        ScoringRules rules = new()
        {
            Case = rule,
            Ignored = [.. call.Get(_ignore) ?? [], .. OneSidedSilences(references, hypotheses, call.Log)],
            Normalizes = call.Get(_normalize),
            CountsCharacters = call.Get(_characters),
        };
        ScoreSheet sheet = ScoreSheet.Score(references, hypotheses, rules, speakers);
        bool mayLackIds = (references.Format, hypotheses.Format) is (TranscriptFormat.Text, TranscriptFormat.Text)
            && !CorpusReader.IsCollection(references.Path) && !KaldiFolder.IsListOfFolder(references.Path);
        ScoreAdvice.Give(sheet, rules, mayLackIds, call.Log);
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
                ScoreReport.Summary(sheet, rules.CountsCharacters),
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

    private (TranscriptFile, Dictionary<string, string>) ReadReferences(Invocation call, TranscriptFormat hypotheses)
    {
        string path = call.Get(_reference);
        if (call.Get(_plain))
        {
            return (TranscriptFile.ReadPlain(path), []);
        }

        string? list = call.Get(_utt2spk)
            ?? KaldiFolder.List(Directory.Exists(path) ? path : Path.GetDirectoryName(path) ?? "", "utt2spk");
        Dictionary<string, string> speakers = list is null ? [] : KaldiFolder.ReadSpeakers(list);
        bool needsSegments = hypotheses == TranscriptFormat.Ctm && KaldiFolder.List(path, "segments") is not null;
        if (Directory.Exists(path) && KaldiFolder.List(path, "text") is { } text
            && _data.Get(call).Text is null && !needsSegments)
        {
            return (TranscriptFile.Read(text), speakers);
        }

        if (!CorpusReader.IsCollection(path))
        {
            return (TranscriptFile.Read(path), speakers);
        }

        Transcript Of(Utterance each) => new(each.Id, each.Words!, 1)
        {
            Speaker = each.Speaker,
            Segment = hypotheses == TranscriptFormat.Ctm && each.Place is { } place && place.Recording != each.Id
                ? new(place.Recording, $"{place.FindChannel() + 1}", place.Start, place.End ?? double.PositiveInfinity)
                : null,
        };
        Transcript[] transcripts = [.. _data.Read(call, path).Where(each => each.Words is not null).Select(Of)];
        return (new(path, TranscriptFormat.Text, transcripts), speakers);
    }
}
