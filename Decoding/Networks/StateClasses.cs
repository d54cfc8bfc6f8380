using AsrEngine.Data.Models;

namespace AsrEngine.Decoding.Networks;

/// <summary>
/// What a network tells apart: each state of speech, and silence. All the fillers' states are that one class, since added pauses
/// and noises belong to none of them in particular.
/// </summary>
internal sealed class StateClasses
{
    public const int Silence = 0;

    private readonly int[] _classes;

    public StateClasses(AcousticModel hmms)
    {
        int count = 1;
        _classes = Array.ConvertAll(hmms.FillerStates(), isFiller => isFiller ? Silence : count++);
        Count = count;
    }

    public int Count { get; }

    public int Of(int state) => _classes[state];
}
