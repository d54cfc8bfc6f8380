using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Pipeline;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Benchmarks;

internal sealed class MappingBenchmark : Benchmark
{
    private const int Repeats = 10;

    private static readonly string[] UsualMethods =
        ["splice", "splice:environments=1,components=256", "ssm:covariance=scalar,components=256,passes=10"];

    public override string Name => "mapping";

    public override string Usage =>
        "CMS_MODEL CLEAN NOISY TEST [METHOD...] - fitting stereo mappings on one thread, and applying them against decoding";

    public override void Run(string[] args)
    {
        SpeechModel start = SpeechModel.Load(args[0]);
        Corpus clean = CorpusReader.Read(args[1]), noisy = CorpusReader.Read(args[2]), test = CorpusReader.Read(args[3]);
        FeatureExtractor unmapped = new SpeechRecognizer(start).Chain.Extractor;
        UtteranceFeatures[] features = [.. test.Select(unmapped.Extract)];
        double hours = features.Sum(each => each.Vectors.Count) * unmapped.Options.FrameSeconds / 3600;
        foreach (string method in args.Length > 4 ? args[4..] : UsualMethods)
        {
            SpeechModel model = start;
            double fitting = CpuSeconds(() =>
                model = SpeechTrainer.Train(clean, new() { From = start, Noisy = noisy, Method = method, Threads = 1 }));
            SpeechRecognizer recognizer = new(model);
            FrontEndStage mapping = recognizer.Chain.Extractor.Stages[^1];
            Decoder decoder = recognizer.Pipeline.NewDecoder();
            UtteranceFeatures[] mapped = [];
            double applying = Best(() =>
                mapped = Array.ConvertAll(features, each =>
                    each with { Vectors = StagePipeline.Run([mapping], each.Vectors, each.Mel) }));
            double decoding =
                Best(() => Array.ForEach(mapped, each => decoder.Decode(new Acoustics(each, model.Contents.Hmms.Mixtures))));
            Console.WriteLine(
                $"{method}: fitting {fitting:F1} s; an hour of audio takes {applying / hours:F2} s to map and "
                + $"{decoding / hours:F2} s to decode, a ratio of {applying / decoding:F2}");
        }
    }

    private static double Best(Action work) => Enumerable.Range(0, Repeats).Min(_ => CpuSeconds(work));
}
