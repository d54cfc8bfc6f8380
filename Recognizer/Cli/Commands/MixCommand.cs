using System.CommandLine;
using System.Globalization;
using AsrEngine.Cli.Shell;
using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Files;
using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Sets;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Commands;

internal sealed class MixCommand : ToolCommand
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
        NoisePart? asked = ExperimentOptions.PartOf(call.Get(_half));
        NamedHalf named = new(call.Get(_data), folder);
        SpeechMixer mixing = new(ReadOptions(call) with { Part = asked ?? named.Part }, isPartAskedFor: asked is not null);
        Corpus speech = _reading.Read(call, call.Get(_data));
        string[] earlier = CorpusWriter.Claim(speech, folder, isOurs: _ => File.Exists(Path.Combine(folder, ConditionList)));
        Mixer mixer = mixing.Spread(speech);
        SpeechSet mixed = SpeechSet.Stored(speech.Name, () => speech, call.Threads)
            .Mixed(folder, mixing.Conditions, call.Get(_seed), new Lazy<Mixer>(mixer));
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
        if (asked is null && mixing.Conditions.Any(each => each.Noise is not null))
        {
            named.Explain(call.Log);
        }

        call.Log.LogInformation("Wrote {Count} utterances to {Folder}.", done, folder);
        return failures.Count > 0 ? ExitCode.SomeFailed : ExitCode.Done;
    }

    private static double ParseSnr(string text) =>
        text == "clean" ? double.PositiveInfinity
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double snr) && !double.IsInfinity(snr) ? snr
        : text.Contains(',')
            ? throw new AsrException($"--snr {text} has a comma. Write a decimal point, and spaces between ratios.")
        : throw new AsrException($"--snr takes decibels, such as 10 or -2.5, or the word clean, but not '{text}'.");

    private MixingOptions ReadOptions(Invocation call)
    {
        MixingOptions options = new()
        {
            Noises = call.Get(_noise)!,
            Snrs = [.. call.Get(_snr)!.Select(ParseSnr)],
            Rooms = call.Get(_reverb)!,
            Channel = call.Get(_filter) ? Channel.Standard : null,
            Seed = call.Get(_seed),
            Logger = call.Log,
        };
        return options is { Noises: [], Rooms: [], Channel: null }
            ? throw new AsrException("There is nothing to add. Give --noise and --snr, --reverb or --filter.")
            : options;
    }
}
