using AsrEngine.Data.Corpora;
using AsrEngine.Data.Features;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Mixing;
using AsrEngine.Data.Models.Storage;
using AsrEngine.Training.Hmms;

namespace AsrEngine.Compensation.Chains;

/// <summary>A model to be trained: from what speech, through what chain, and with what settings.</summary>
internal sealed record TrainingJob(Corpus Data, Chain Chain, FrontEndOptions FrontEnd, HmmOptions Hmms)
{
    public Corpus? Noisy { get; init; }

    public Surroundings Surroundings { get; init; } = Surroundings.None;

    public HmmData HmmData { get; init; }

    public Lexicon? Lexicon { get; init; }

    /// <summary>A model to adapt or extend. Unless noisy speech is given as well, the data then counts as noisy.</summary>
    public ModelContents? From { get; init; }

    public Corpus? CleanSpeech => From is not null && Noisy is null ? null : Data;

    public Corpus? NoisySpeech => Noisy ?? (From is null ? null : Data);
}
