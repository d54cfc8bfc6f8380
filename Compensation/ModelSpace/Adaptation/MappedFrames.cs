using AsrEngine.Data.Features;

namespace AsrEngine.Compensation.ModelSpace.Adaptation;

/// <summary>The frames of an utterance through a filter, made as they arrive.</summary>
internal sealed class MappedFrames(FrameMatrix input, FrameFilter filter)
{
    private readonly FrameMatrix _output = new(input.Width);

    /// <summary>The filtered frames, once they have caught up with the input. It is always the same matrix.</summary>
    public FrameMatrix CatchUp()
    {
        if (_output.Count is var done && done < input.Count)
        {
            filter(done, input.Count - done, _output.Append(input.Count - done));
        }

        return _output;
    }
}
