using System.Numerics.Tensors;
using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.FrontEnd.Filters;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Data.Features.Pipeline;

namespace AsrEngine.Compensation.ModelSpace.Experts;

/// <summary>Several kinds of feature side by side, each with its deltas, for <see cref="Multistream"/> to weigh.</summary>
internal sealed class FeatureStreams : Method
{
    private static readonly MethodOption<string> Kinds =
        MethodOption.Text("kinds", "plain/rasta/root", "Two or three of plain, rasta and root, joined by '/'.").Fitted();

    public override string Name => "streams";

    public override string Description => "Puts several kinds of feature side by side, as the streams of multistream.";

    public override IReadOnlyList<MethodOption> Options => [Kinds];

    public override MethodTraits Traits(MethodSettings settings) => new(
        MethodPlace.Vectors, MethodNeeds.MatchedModel | MethodNeeds.PlainFeatures | MethodNeeds.WholeUtterance,
        MethodEffects.WarpsFeatures | MethodEffects.MixesBands);

    public override void Attach(AttachContext context) => context.Add(StageOf(context.Settings.Get(Kinds), context.FrontEnd));

    public static FrontEndStage StageOf(string text, FrontEndOptions frontEnd)
    {
        CepstralTransform dct = new(frontEnd);
        Dictionary<string, Func<FrameMatrix, FrameMatrix>> known = new()
        {
            ["plain"] = statics => statics,
            ["rasta"] = statics => StagePipeline.Run([Rasta.Filter(frontEnd.Statics, pole: 0.98)], statics),
            ["root"] = Root,
        };
        string[] kinds = text.Split('/');
        return kinds.Length > 1 && kinds.Intersect(known.Keys).Count() == kinds.Length
            ? new Stage([.. kinds.Select(kind => known[kind])], frontEnd)
            : throw new AsrException($"'streams:kinds={text}' is not valid. {Kinds.Description}");

        // Cube roots of power in place of logs, so that peaks count for more than valleys. The loudest cell has a root of 1.
        FrameMatrix Root(FrameMatrix statics)
        {
            FrameMatrix bands = StagePipeline.Run([new LinearStage(FrontEndPoint.Mel, dct.Inverse)], statics);
            TensorPrimitives.Subtract(bands.Values, TensorPrimitives.Max<float>(bands.Values), bands.Values);
            TensorPrimitives.Divide(bands.Values, frontEnd.Spectrum == SpectrumKind.Power ? 3 : 1.5f, bands.Values);
            TensorPrimitives.Exp(bands.Values, bands.Values);
            return StagePipeline.Run([new LinearStage(FrontEndPoint.Statics, dct.Forward)], bands);
        }
    }

    private sealed class Stage(Func<FrameMatrix, FrameMatrix>[] kinds, FrontEndOptions frontEnd) : FrontEndStage
    {
        public override FrontEndPoint Point => FrontEndPoint.Vectors;

        public override int LookAhead => WholeUtterance;

        public override int OutputWidth(int inputWidth) => kinds.Length * inputWidth;

        public override FrameFilter Start(FrameMatrix input, FrameMatrix? mel) => (_, count, output) =>
        {
            for (int n = 0; n < kinds.Length && count > 0; n++)
            {
                FrameMatrix stream = FeatureExtractor.AddDeltas(kinds[n](input.Columns(0, frontEnd.Statics)), frontEnd);
                for (int t = 0; t < count; t++)
                {
                    stream[t].CopyTo(output[((t * kinds.Length + n) * input.Width)..]);
                }
            }
        };
    }
}
