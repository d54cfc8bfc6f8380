using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;
using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Sets;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed partial class MixCommand : ToolCommand
{
    private const string ConditionList = "utt2condition";

    private readonly Argument<string> _data = new("DATA") { Description = DataOptions.DataHelp };
    private readonly Option<string> _output = ExperimentOptions.Folder("The Kaldi-style folder to write.");
    private readonly Option<string[]> _noise =
        ExperimentOptions.Many("--noise", "NOISE", $"Each is {NoiseFinder.Choices}.");

    private readonly Option<string[]> _snr =
        ExperimentOptions.Many("--snr", "DB", "Signal-to-noise ratios, or 'clean' for no noise.");
    private readonly Option<string[]> _reverb =
        ExperimentOptions.Many("--reverb", "FILE|FOLDER|SECONDS", "Impulse responses, or the time for sound to decay by 60 dB.");

    private readonly Option<bool> _filter = new("--filter")
    {
        Description = "Pass the result through the benchmark's channel, 1 to 3 kHz.",
    };
    private readonly Option<string> _half = ExperimentOptions.Half(
        "The half of each noise to use, so that training and test hear different sound. "
        + "Default: the second if DATA or the output is named as a test set, and otherwise the first.");

    private readonly Option<int> _seed = new("--seed")
    {
        Description = "The same seed gives the same audio.",
        HelpName = "N",
        DefaultValueFactory = _ => 1,
    };
    private readonly DataOptions _reading = new();

    public MixCommand()
        : base("mix", "Add noise, reverberation or a channel to speech. Keeps ids and spreads the conditions evenly.") =>
        Takes([_data, _output, _noise, _snr, _reverb, _filter, _half, _seed, .. _reading.Symbols]);

    protected override ExitCode Run(Invocation call)
    {
        string folder = call.Required(_output);
        Condition[] conditions = ReadConditions(call);
        Corpus speech = _reading.Read(call, call.Get(_data));
        string[] earlier = CorpusWriter.Claim(speech, folder, isOurs: _ => File.Exists(Path.Combine(folder, ConditionList)));
        Mixer mixer = new(speech, conditions, call.Get(_seed));
        SpeechSet mixed = SpeechSet.Stored(speech.Name, () => speech, call.Threads)
            .Mixed(folder, conditions, call.Get(_seed), new Lazy<Mixer>(mixer));
        int done = 0;
        IReadOnlyDictionary<string, InputException> failures = new Dictionary<string, InputException>();
        AtomicFolder.Write(folder, outdated: earlier, write: made =>
        {
            failures = CorpusWriter.Write(
                mixer.Mixed,
                made,
                call.Threads,
                written: () => call.Log.Report(new("Mixing", Interlocked.Increment(ref done), speech.Count)),
                call.Cancellation);
            AtomicFile.WriteText(Path.Combine(made, ConditionList), writer => speech.Where(each => !failures.ContainsKey(each.Id))
                .ToList().ForEach(each => writer.WriteLine($"{each.Id} {mixer.ConditionOf(each.Id)}")));
            OriginList.Write(mixed, made);
        });
        failures.Values.ToList().ForEach(failure => call.Log.LogError("{Error}", failure.Message));
        if (Array.Find(conditions, each => each.Noise is { IsPartAskedFor: false })?.Noise?.Part is { } half)
        {
            call.Log.LogInformation(
                "This has the {Half} half of each noise, which is for {Use}. --half chooses another.",
                half == NoisePart.FirstHalf ? "first" : "second",
                half == NoisePart.FirstHalf ? "training" : "testing");
        }

        call.Log.LogInformation("Wrote {Count} utterances to {Folder}.", done, folder);
        return failures.Count > 0 ? ExitCode.SomeFailed : ExitCode.Done;
    }

    private static double? ParseSnr(string text) =>
        text == "clean" ? null
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double snr) ? snr
        : text.Contains(',')
            ? throw new AsrException($"--snr {text} has a comma. Write a decimal point, and spaces between ratios.")
        : throw new AsrException($"--snr takes decibels, such as 10 or -2.5, or the word clean, but not '{text}'.");

    /// <summary>The first name that tells a use decides: those of the paths, and then those of their folders.</summary>
    private static NoisePart HalfFor(params string[] paths) => paths
        .SelectMany(path => path.Split(['/', '\\'], StringSplitOptions.RemoveEmptyEntries).Reverse().Take(2).Index())
        .OrderBy(step => step.Index).Select(step => Use().Match(step.Item))
        .FirstOrDefault(use => use.Success)?.Groups["test"].Success == true
            ? NoisePart.SecondHalf
            : NoisePart.FirstHalf;

    [GeneratedRegex("(?<![a-z])(train|(?<test>test|eval|held[-_]?out))", RegexOptions.IgnoreCase)]
    private static partial Regex Use();

    private Condition[] ReadConditions(Invocation call)
    {
        NoisePart part = ExperimentOptions.PartOf(call.Get(_half)) ?? HalfFor(call.Get(_data), call.Required(_output));
        NoiseFinder finder = new(folder: "", call.Log);
        Noise[] noises =
        [
            .. call.Get(_noise)!.SelectMany(finder.Noises)
                .Select(noise => noise with { Part = part, IsPartAskedFor = call.Get(_half) is not null }),
        ];
        Room[] rooms = [.. call.Get(_reverb)!.SelectMany(finder.Rooms)];
        Channel? channel = call.Get(_filter) ? Channel.Standard : null;
        return noises.Length == 0 && rooms.Length == 0 && channel is null
            ? throw new AsrException("There is nothing to add. Give --noise and --snr, --reverb or --filter.")
            : Condition.Combinations(noises, [.. call.Get(_snr)!.Select(ParseSnr)], channel, rooms);
    }
}
