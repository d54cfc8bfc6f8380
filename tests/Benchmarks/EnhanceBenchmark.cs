using System.Numerics.Tensors;
using AsrEngine.Compensation.FrontEnd.Subtraction;
using AsrEngine.Data.Audio;
using AsrEngine.Data.Corpora;

namespace AsrEngine.Benchmarks;

internal sealed class EnhanceBenchmark : Benchmark
{
    public override string Name => "enhance";

    public override string Usage => "CLEAN NOISY... - each noisy set's SNR against its clean twin, before and after asr enhance";

    public override void Run(string[] args)
    {
        Dictionary<string, Waveform> clean = CorpusReader.Read(args[0]).ToDictionary(utterance => utterance.Id, Read);
        foreach (string set in args[1..])
        {
            // Whatever differs from the clean waveform counts as noise, so harm to the speech counts too.
            double speech = 0, before = 0, after = 0;
            foreach (Utterance utterance in CorpusReader.Read(set))
            {
                Waveform noisy = Read(utterance);
                ReadOnlySpan<float> twin = clean[utterance.Id].Samples.Span;
                speech += TensorPrimitives.SumOfSquares(twin);
                before += Math.Pow(TensorPrimitives.Distance(twin, noisy.Samples.Span), 2);
                after += Math.Pow(TensorPrimitives.Distance(twin, Enhancer.Enhance(noisy, Enhancer.Defaults).Samples.Span), 2);
            }

            Console.WriteLine($"{set}: {10 * Math.Log10(speech / before):F1} to {10 * Math.Log10(speech / after):F1} dB");
        }
    }

    private static Waveform Read(Utterance utterance)
    {
        using AudioStream audio = ((AudioSource)utterance.Source).Open();
        return audio.ReadToEnd();
    }
}
