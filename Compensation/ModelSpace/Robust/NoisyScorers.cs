using AsrEngine.Compensation.Noise;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Scoring;

namespace AsrEngine.Compensation.ModelSpace.Robust;

/// <summary>
/// Compensates one speaker's Gaussians for each form of a noise when that form is first needed.
/// It keeps the results for one utterance at a time, so that memory does not grow with the speaker's utterances.
/// </summary>
internal sealed class NoisyScorers(NoiseGeometry geometry, Func<NoiseModel, MixtureSet> addNoise)
{
    private readonly List<GaussianScorer?> _byForm = [];
    private (NoiseModel? Noise, FrameMatrix? Frames) _current;

    public GaussianScorer For(NoiseModel usual, FrameMatrix frames, int form)
    {
        if (!ReferenceEquals(usual, _current.Noise) || frames != _current.Frames)
        {
            _current = (usual, frames);
            _byForm.Clear();
        }

        while (_byForm.Count <= form)
        {
            _byForm.Add(null);
        }

        return _byForm[form] ??= new(addNoise(ChangingNoise.InForm(usual, form, geometry)), frames);
    }
}
