using AsrEngine.Data.Mixing;
using AsrEngine.Experiments.Sets;

namespace AsrEngine.Experiments.Benchmark;

/// <summary>The conditions of the benchmark, an open counterpart of Aurora-2. They are the same for any speech.</summary>
/// <param name="seen">The noises of set A. Training and development hear their first halves, and the test their second.</param>
/// <param name="unseen">The noises of set B, which only the test hears.</param>
/// <param name="generated">The noises of set G, which stand in for the unseen ones in development.</param>
/// <param name="seed">Chooses the stretches of noise.</param>
internal sealed class Protocol(IReadOnlyList<Noise> seen, IReadOnlyList<Noise> unseen, IReadOnlyList<Noise> generated, int seed)
{
    private static readonly double?[] Snrs = [20, 15, 10, 5, 0], MultiStyleSnrs = [null, 20, 15, 10, 5];

    private readonly Noise[] _firstHalves = [.. seen.Select(noise => noise with { Part = NoisePart.FirstHalf })];
    private readonly Noise[] _secondHalves = [.. seen.Select(noise => noise with { Part = NoisePart.SecondHalf })];

    /// <summary>All the sets that are made from clean speech for training, development and test.</summary>
    public SetCollection Sets(SpeechSet train, SpeechSet development, SpeechSet test) =>
        new([train, MultiStyle("train-multi", train), .. Development(development), .. Test(test)])
        {
            ForTraining = new(_firstHalves, []),
        };

    private SpeechSet MultiStyle(string name, SpeechSet clean) =>
        clean.Mixed(name, Condition.Combinations(_firstHalves, MultiStyleSnrs), seed);

    private IEnumerable<SpeechSet> Development(SpeechSet clean) =>
    [
        clean,
        clean.Mixed("dev-channel", [new(Channel: Channel.Standard)], seed),
        MultiStyle("dev-multi", clean),
        clean.Mixed("dev-seen", Condition.Combinations(_firstHalves, Snrs), seed),
        clean.Mixed("dev-generated", Condition.Combinations(generated, Snrs), seed),
        .. Grid("dev-A", clean, _firstHalves),
        .. Grid("dev-C", clean, [_firstHalves[0]], Channel.Standard),
        .. Grid("dev-G", clean, generated),
    ];

    private IEnumerable<SpeechSet> Test(SpeechSet clean) =>
    [
        clean,
        clean.Mixed("test-channel", [new(Channel: Channel.Standard)], seed),
        .. Grid("test-A", clean, _secondHalves),
        .. Grid("test-B", clean, unseen),
        .. Grid("test-C", clean, [_secondHalves[0], unseen[0]], Channel.Standard),
    ];

    private IEnumerable<SpeechSet> Grid(string prefix, SpeechSet clean, IReadOnlyList<Noise> noises, Channel? channel = null) =>
        Condition.Combinations(noises, Snrs, channel).Select(condition =>
            clean.Mixed(FormattableString.Invariant($"{prefix}-{condition.Noise!.Name}-{condition.Snr}"), [condition], seed));
}
