using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Features;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.External;

/// <summary>Takes the scores of the states from files that another program wrote, in place of the Gaussians'.</summary>
internal sealed class ExternalMethod : Method
{
    private static readonly MethodOption<string> Scores =
        MethodOption.Text("scores", "", "A Kaldi archive, or a folder with ID.npy for each utterance.");

    private static readonly MethodOption<double> Scale = MethodOption.Number("scale", 1, 0.001, 1000, "A factor on the scores.");

    public override string Name => "external";

    public override string Description => "Reads the log-likelihoods of the states from files, as from a network of your own.";

    public override IReadOnlyList<MethodOption> Options => [Scores, Scale];

    public override MethodTraits Traits(MethodSettings settings) =>
        new(MethodPlace.Model, MethodNeeds.WholeUtterance, MethodEffects.ReplacesScorer);

    internal override TrainingJob Prepare(TrainingJob job) =>
        throw new AsrException($"{Name} reads the scores of a model that exists. Train without it, and add it when decoding.");

    public override void Attach(AttachContext context)
    {
        string path = context.Settings.Get(Scores);
        if (path.Length == 0)
        {
            throw new AsrException($"{Name} must be told where the scores are, as in {Name}:scores=scores.ark.");
        }

        context.Add(new FileCompensator(new(path, context.Hmms.StateCount), (float)context.Settings.Get(Scale)));
    }

    private sealed class FileCompensator(ScoreFiles files, float scale) : Compensator
    {
        internal override bool NeedsEveryFrame => true;

        public override IReadOnlyList<Acoustics> Compensate(IReadOnlyList<Acoustics> utterances, Aligner align) =>
        [
            .. utterances.Select(each =>
                each with { Scorer = new MatrixScorer(files.Read(each.Features.Id, each.Features.Vectors.Count), scale) }),
        ];
    }

    private sealed class MatrixScorer(FrameMatrix table, float scale) : IAcousticScorer
    {
        public int FramesReady => table.Count;

        public void Score(int first, int count, ReadOnlySpan<int> states, Span<float> scores)
        {
            for (int i = 0; i < states.Length; i++)
            {
                for (int t = 0; t < count; t++)
                {
                    scores[i * IAcousticScorer.BlockFrames + t] = scale * table[first + t][states[i]];
                }
            }
        }
    }
}
