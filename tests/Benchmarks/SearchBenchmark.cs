using System.Globalization;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;
using AsrEngine.Decoding.Search;
using Microsoft.Extensions.Logging.Abstractions;

namespace AsrEngine.Benchmarks;

internal sealed class SearchBenchmark : Benchmark
{
    private const int Block = IAcousticScorer.BlockFrames, Repeats = 3;

    public override string Name => "search";

    public override string Usage =>
        "MODEL DATA [MAX_ACTIVE]: the cost of the search alone, with every acoustic score known beforehand.";

    public override void Run(string[] args)
    {
        ModelContents model = ModelFile.Load(args[0]);
        AttachedChain chain =
            new(model, ChainRules.ForDecoding(model, null, new RecognizerOptions().Catalogue), NullLogger.Instance);
        Grammar grammar = Grammar.WordLoop(new SpeechModel(model).Words);
        SearchOptions options = args.Length > 2
            ? model.Search with { MaxActive = int.Parse(args[2], CultureInfo.InvariantCulture) }
            : model.Search;
        Decoder decoder = new(SearchGraph.Create(model.Hmms, model.Lexicon, grammar, options), options);
        Acoustics[] utterances =
        [
            .. CorpusReader.Read(args[1]).Groups(chain.PoolsSpeaker)
                .SelectMany(speaker => chain.Run(speaker, decoder.Align))
                .Select(utterance => utterance with { Scorer = new KnownScores(utterance.Scorer, model.Hmms.Mixtures.Count) }),
        ];
        double frames = utterances.Sum(utterance => utterance.Scorer.FramesReady);
        double hmms = 0;
        foreach (Acoustics utterance in utterances)
        {
            decoder.Decode(utterance);
            hmms += decoder.HmmFrames;
        }

        Console.WriteLine($"{model.Hmms.Mixtures.Count} states, {hmms / frames:F0} HMMs hold places in a frame");
        foreach (SearchDetail detail in Enum.GetValues<SearchDetail>())
        {
            void DecodeAll() => Array.ForEach(utterances, utterance => decoder.Decode(utterance, detail));

            double seconds = Enumerable.Range(0, Repeats).Min(_ => CpuSeconds(DecodeAll));
            Console.WriteLine($"{detail,-8} {1e6 * seconds / frames,6:F2} microseconds a frame");
        }
    }

    private sealed class KnownScores : IAcousticScorer
    {
        private readonly float[][] _blocks;

        public KnownScores(IAcousticScorer scorer, int stateCount)
        {
            FramesReady = scorer.FramesReady;
            _blocks = new float[(FramesReady + Block - 1) / Block][];
            for (int first = 0; first < FramesReady; first += Block)
            {
                _blocks[first / Block] = new float[stateCount * Block];
                scorer.Score(
                    first, Math.Min(Block, FramesReady - first), [.. Enumerable.Range(0, stateCount)], _blocks[first / Block]);
            }
        }

        public int FramesReady { get; }

        public MixtureSet Gaussians => null;

        public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores)
        {
            for (int i = 0; i < states.Length; i++)
            {
                _blocks[first / Block].AsSpan(states[i] * Block, Block).CopyTo(scores[(i * Block)..]);
            }
        }

        public int Posteriors(int frame, int state, Span<float> posteriors) => throw new NotSupportedException();
    }
}
