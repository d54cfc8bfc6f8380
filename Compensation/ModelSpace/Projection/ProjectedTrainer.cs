using AsrEngine.Compensation.FrontEnd.Discriminants;
using AsrEngine.Compensation.ModelSpace.Transforms;
using AsrEngine.Data.Features.Pipeline;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Training.Discriminative;
using AsrEngine.Training.Estimation;
using AsrEngine.Training.Hmms;
using AsrEngine.Training.Mixtures;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Compensation.ModelSpace.Projection;

/// <summary>
/// Trains <see cref="ProjectedGaussians"/> along fixed paths, through a CMLLR transform for each speaker. So a noisy copy
/// learns from the path of its clean speech, and the states keep the meaning that they have in the cepstral model.
/// </summary>
/// <param name="hmms">The model whose states the paths name.</param>
/// <param name="lexicon">Spells the rivals of MMI.</param>
/// <remarks>The speech comes on its paths, as <see cref="ProjectedGaussians.Statics"/>.</remarks>
internal sealed class ProjectedTrainer(AcousticModel hmms, Lexicon lexicon)
{
    private const int Dimensions = 40, PassesAfterSplit = 2, FinalPasses = 2, MmiRounds = 3, SampleFramesPerGaussian = 100;

    // Speakers that have been made alike need fewer Gaussians, and no state gets more than it has in the cepstral model.
    private const double MixtureScale = 0.6;

    // In adapting and in MMI, each Gaussian resists as if so many frames vouched for it.
    private const double Tau = 20, MmiTau = 50;

    /// <summary>MMI is for the quiet set alone. On the noisy copy it gained nothing.</summary>
    public ProjectedGaussians Train(TrainingSet quiet, TrainingSet noisy, int statics, bool usesMmi)
    {
        LdaTrainer lda = new(statics, ProjectedGaussians.Context, Dimensions);
        double[,] matrix = lda.Train(quiet.Sample(LdaTrainer.MostFrames), hmms);
        int width = matrix.GetLength(0);
        return new(matrix, Grow(Projected(quiet, matrix), width, usesMmi), Grow(Projected(noisy, matrix), width, usesMmi: false));
    }

    /// <summary>Moves each set toward its speech, as far as that goes. Recognition adds the speaker's transform.</summary>
    public ProjectedGaussians Adapt(ProjectedGaussians earlier, TrainingSet quiet, TrainingSet? noisy)
    {
        MixtureSet Moved(MixtureSet set, TrainingSet? speech) =>
            speech is null ? set : Improve(set, Projected(speech, earlier.Matrix), SpeakerTransforms.None, Tau);
        return earlier with { Quiet = Moved(earlier.Quiet, quiet), Noisy = Moved(earlier.Noisy, noisy) };
    }

    private static TrainingSet Projected(TrainingSet speech, double[,] matrix)
    {
        ProjectionStage stage = ProjectedGaussians.StageOf(matrix);
        return speech.Mapped((_, features) => StagePipeline.Run([stage], features.Vectors));
    }

    private static TrainingSet Scored(MixtureSet set, TrainingSet speech, SpeakerTransforms transforms) =>
        speech.ScoredBy(set, transforms.For(speech.Corpus));

    private MixtureSet Grow(TrainingSet speech, int width, bool usesMmi)
    {
        // LDA gives every state a variance of about 1, which those keep that the sample lacks.
        int states = hmms.StateCount;
        float[] Ones(int count) => [.. Enumerable.Repeat(1f, count)];
        MixtureSet set =
            new(width, [.. Enumerable.Repeat(1, states)], Ones(states), new float[states * width], Ones(states * width));
        int[] sizes =
            [.. ModelSizes.Gaussians(hmms, speech.FrameCount, asked: null, MixtureScale).Zip(hmms.Mixtures.Sizes(), Math.Min)];
        SpeakerTransforms transforms = SpeakerTransforms.None;
        for (int most = 1; most < 2 * sizes.Max(); most *= 2)
        {
            set = MixtureGrowth.Split(set, state => Math.Min(most, sizes[state]));
            TrainingSet sample = speech.Sample(SampleFramesPerGaussian * Math.Max(set.GaussianCount, 2 * states));
            for (int pass = 0; pass < PassesAfterSplit; pass++)
            {
                set = Improve(set, sample, transforms);
            }

            if (most is 1 or 4 or 16)
            {
                TrainingSet scored = Scored(set, SpeakerTransforms.SampleOf(speech), transforms);
                transforms = SpeakerTransforms.Estimate(
                    scored, hmms with { Mixtures = set }, ProjectedGaussians.Rule, ProjectedGaussians.SilenceWeight);
            }
        }

        for (int pass = 0; pass < FinalPasses; pass++)
        {
            set = Improve(set, speech, transforms);
        }

        return usesMmi ? Mmi(set, speech, transforms) : set;
    }

    private MixtureSet Mmi(MixtureSet set, TrainingSet speech, SpeakerTransforms transforms)
    {
        BoostedMmi mmi = new(new LatticeRivals(Scored(set, speech, transforms), hmms, lexicon));
        for (int round = 0; round < MmiRounds; round++)
        {
            ExtendedBaumWelch step = new(set, mmi, MmiTau);
            (set, double objective) = Scored(set, speech, transforms).Estimate(step, "MMI training");
            speech.Logger.LogDebug("Log posterior of the transcripts: {Objective:F4} a frame.", objective);
        }

        return set;
    }

    private MixtureSet Improve(MixtureSet set, TrainingSet speech, SpeakerTransforms transforms, double tau = 0) =>
        Scored(set, speech, transforms)
            .Estimate(new BaumWelch(hmms with { Mixtures = set }, logger: speech.Logger) { Tau = tau }, "Training after LDA")
            .Mixtures;
}
