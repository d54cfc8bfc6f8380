namespace AsrEngine.Training.Estimation;

/// <summary>Gives the utterances of a training set their acoustics and alignments.</summary>
internal interface ISetAligner
{
    /// <summary>Whether it wants all of a speaker's utterances in one call.</summary>
    bool PoolsSpeaker { get; }

    IEnumerable<TrainingUtterance> Align(IEnumerable<TrainingUtterance> speaker);
}
