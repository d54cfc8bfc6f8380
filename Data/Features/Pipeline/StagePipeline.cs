namespace AsrEngine.Data.Features.Pipeline;

/// <summary>
/// Stages joined end to end for one stream. It runs each as far as its look-ahead allows, and frees what is behind.
/// </summary>
internal sealed class StagePipeline
{
    private const int PieceFrames = 1024;

    private readonly List<(FrontEndStage Stage, FrameFilter Filter, FrameMatrix Input, FrameMatrix Output)> _links = [];

    /// <param name="stages">The stages, in order.</param>
    /// <param name="input">The frames that enter.</param>
    /// <param name="mel">The log mel energies, unless a stage is going to make them or there are none.</param>
    public StagePipeline(IEnumerable<FrontEndStage> stages, FrameMatrix input, FrameMatrix? mel)
    {
        (Output, Mel) = (input, mel);
        foreach (FrontEndStage stage in stages)
        {
            FrameMatrix next = new(stage.OutputWidth(Output.Width));
            _links.Add((stage, stage.Start(Output, Mel), Output, next));
            Output = next;
            Mel = stage.Point == FrontEndPoint.Filterbank ? next : Mel;
        }
    }

    public FrameMatrix Output { get; }

    public FrameMatrix? Mel { get; }

    /// <summary>Runs stages over frames that are all there, and leaves those as they are.</summary>
    public static FrameMatrix Run(IEnumerable<FrontEndStage> stages, FrameMatrix input, FrameMatrix? mel = null)
    {
        StagePipeline pipeline = new(stages, input, mel);
        pipeline.Advance(ended: true);
        return pipeline.Output;
    }

    /// <summary>Ends a stream of so many frames. It goes piece by piece, to keep the frames between stages few.</summary>
    public void Finish(int frames)
    {
        Output.Reserve(frames);
        foreach (var (stage, _, input, _) in _links)
        {
            if (input != Mel)
            {
                input.Borrow(frames);
            }

            input.Reserve(stage.LookAhead == FrontEndStage.WholeUtterance ? frames : 0);
        }

        for (int end = PieceFrames; end < frames; end += PieceFrames)
        {
            Advance(ended: false, end);
        }

        Advance(ended: true);
        _links.ForEach(link => link.Input.GiveBack());
    }

    public void Advance(bool ended, int mostFrames = int.MaxValue)
    {
        foreach (var (stage, filter, input, output) in _links)
        {
            int first = output.Count, ready = ended ? input.Count : Math.Min(input.Count, mostFrames) - stage.LookAhead;
            if (ready > first)
            {
                filter(first, ready - first, output.Append(ready - first));
                if (!ended && input != Mel)
                {
                    input.Forget(ready - stage.LookBack);
                }
            }
        }
    }
}
