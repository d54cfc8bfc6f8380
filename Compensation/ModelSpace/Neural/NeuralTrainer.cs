using System.Runtime.InteropServices;
using System.Security.Cryptography;
using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Mixing;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Decoding.Networks;
using AsrEngine.Training.Augmentation;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Networks;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.ModelSpace.Neural;

/// <summary>Suits a network and its schedule to the speech, and trains it on the alignments that it is given.</summary>
internal static class NeuralTrainer
{
    private const int MostScenes = 60, StepsPerScene = 30, MadeUpRoomsPerScene = 2;

    /// <param name="context">The settings, the noises and the rooms.</param>
    /// <param name="aligned">The speech.</param>
    /// <param name="earlier">A network to adapt, if any.</param>
    public static StoredNetwork Train(FitContext context, TrainingSet aligned, StoredNetwork? earlier)
    {
        // Noises are analysed as they are: a stage such as ss would take them away.
        IEnumerable<FrontEndStage> filters = context.Extractor.Stages.Where(stage => stage.Point == FrontEndPoint.Filterbank);
        MelSpace space = new(new(context.FrontEnd, filters));
        StateClasses classes = new(context.Hmms);
        AlignedSpeech speech = new(aligned, classes, space);
        double hours = speech.Frames * context.FrontEnd.FrameSeconds / 3600;
        NetworkInput input =
            new(space.Bands, context.Settings.Get(NeuralSettings.Stride), context.Settings.Get(NeuralSettings.Levels));
        bool isWidthFree = context.Settings.Get(NeuralSettings.Width) == 0;
        if (earlier?.Network is { } old && (old.Input != input || !isWidthFree && old.Width != Width(context.Settings, hours)))
        {
            throw new AsrException("A network that is adapted keeps its width, stride and levels. Drop those, or train anew.");
        }

        LearningPlan plan = Plan(context.Settings, hours, speech.Frames / input.Stride, isAdapting: earlier is not null);

        int scenes = Math.Clamp(plan.Steps / StepsPerScene, 1, MostScenes);
        NoiseBank noises = new(space, speech, context.Noises, scenes, aligned.Run);
        Augmenter augmenter = new(space, speech, noises, Rooms(context, space, scenes, aligned.Run));
        TimeDelayNetwork start =
            earlier?.Network ?? FreshNetwork.Create(input, Width(context.Settings, hours), classes.Count, augmenter.Draw);
        context.Logger.LogInformation(
            "Training a network of {Weights} weights for {Steps} steps. It looks {Milliseconds:F0} ms ahead.",
            start.WeightCount, plan.Steps, 1000 * start.LookAhead * context.FrontEnd.FrameSeconds);

        Checkpoint? checkpoint =
            aligned.Run.CheckpointPath is { } path ? new(path, Fingerprint(context, speech, start, plan)) : null;
        TimeDelayNetwork network = new NetworkTrainer(start, plan, augmenter.Draw).Train(aligned.Run, checkpoint);
        return new(network, LogPriors(speech, earlier, plan.Anchor));
    }

    // 160 for two hours of speech, and 224 for ten.
    private static int Width(MethodSettings settings, double hours)
    {
        const int Unit = TimeDelayNetwork.WidthUnit;
        return Unit * (settings.Get(NeuralSettings.Width) is > 0 and var asked
            ? (asked + Unit - 1) / Unit
            : (int)Math.Clamp(Math.Round(4 * Math.Pow(hours, 0.25)), 2, 16));
    }

    private static LearningPlan Plan(MethodSettings settings, double hours, long rows, bool isAdapting)
    {
        double suited = isAdapting ? 10 : Math.Clamp(90 / Math.Pow(hours, 0.8), 5, 300);
        double epochs = settings.Get(NeuralSettings.Epochs) is > 0 and var asked ? asked : suited;
        LearningPlan plan = LearningPlan.For(epochs * rows, (float)settings.Get(NeuralSettings.Rate));

        // The less speech there is, the more states it lacks, which the network would forget.
        return isAdapting ? plan with { Rate = plan.Rate / 10, Anchor = (float)(0.5 / (1 + hours)) } : plan;
    }

    // The user's rooms are drawn as often as all the made-up ones.
    private static Reverberator[] Rooms(FitContext context, MelSpace space, int scenes, TrainingRun run)
    {
        Reverberator[] Analyze(IEnumerable<Room> rooms) => run.Map([.. rooms], room => new Reverberator(space, room));
        Reverberator[] madeUp = Analyze(Enumerable.Range(0, MadeUpRoomsPerScene * scenes).Select(Room.MadeUp));
        Reverberator[] own = Analyze(context.Rooms);
        int repeats = Math.Max(1, madeUp.Length / Math.Max(own.Length, 1));
        return [.. madeUp, .. Enumerable.Repeat(own, repeats).SelectMany(each => each)];
    }

    // The priors are those of the targets, of which an anchor is a share.
    private static float[] LogPriors(AlignedSpeech speech, StoredNetwork? earlier, float anchor) =>
    [
        .. speech.Counts.Select((count, i) => (float)Math.Log(double.Lerp(
            (count + 1.0) / (speech.Frames + speech.Counts.Length), Math.Exp(earlier?.LogPriors[i] ?? 0), anchor))),
    ];

    private static byte[] Fingerprint(FitContext context, AlignedSpeech speech, TimeDelayNetwork start, LearningPlan plan)
    {
        using IncrementalHash hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        speech.AddTo(hash);
        hash.AppendData(SectionWriter.Create(1, start.Write).Bytes.Span);
        hash.AppendData(MemoryMarshal.AsBytes<double>([plan.Steps, plan.Shards, plan.Rate, plan.Anchor]));
        foreach (Data.Mixing.Noise noise in context.Noises)
        {
            hash.AppendData(MemoryMarshal.AsBytes(noise.At(context.FrontEnd.Rate)));
        }

        foreach (Room room in context.Rooms)
        {
            hash.AppendData(MemoryMarshal.AsBytes(room.Response(context.FrontEnd.Rate).AsSpan()));
        }

        return hash.GetHashAndReset();
    }
}
