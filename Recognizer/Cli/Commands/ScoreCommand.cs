using System.CommandLine;
using AsrEngine.Cli.Shell;
using AsrEngine.Decoding.Evaluation;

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
        ScoringFiles files = new(call.Get(_reference), call.Get(_hypothesis))
        {
            IsPlain = call.Get(_plain),
            SpeakersPath = call.Get(_utt2spk),
            Reading = _data.Get(call),
        };
        ScoreSheet sheet = files.Score(new()
        {
            Case = call.Get(_case) ?? CaseRule.Unicode,
            Ignored = call.Get(_ignore) ?? [],
            Normalizes = call.Get(_normalize),
            CountsCharacters = call.Get(_characters),
        });
        ScoreAdvice.Give(sheet, call.Log);
        if (call.Get(_json))
        {
            Json.Write(call.Output, json => ScoreReport.WriteJson(json, sheet, call.Get(_alignments)));
        }
        else
        {
            string[] parts =
            [
                .. call.Get(_alignments) ? sheet.Utterances.Select(ScoreReport.Alignment) : [],
                .. call.Get(_confusions) ? [ScoreReport.Confusions(sheet)] : Array.Empty<string>(),
                .. call.Get(_speakers) ? [ScoreReport.Speakers(sheet)] : Array.Empty<string>(),
                ScoreReport.Summary(sheet),
            ];
            call.Output.WriteLine(string.Join("\n\n", parts));
        }

        return sheet.WithoutHypothesis.Count + sheet.WithoutReference.Count > 0 ? ExitCode.SomeFailed : ExitCode.Done;
    }
}
