using AsrEngine.Compensation.ModelSpace.MissingData;
using AsrEngine.Data.Features;
using AsrEngine.Data.Models;
using AsrEngine.Data.Numerics;
using AsrEngine.Decoding.Scoring;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace AsrEngine.Compensation.Tests.ModelSpace.MissingData;

public sealed class MissingDataScorerTests
{
    private const int Bands = 5, Width = 2 * Bands, Frames = 19, Block = IAcousticScorer.BlockFrames;

    private readonly Random _random = new(1);
    private readonly MixtureSet _mixtures;
    private readonly FrameMatrix _frames;

    public MissingDataScorerTests()
    {
        // Some means lie near the floor of 0, so that the lower limit counts.
        MixtureSet drawn = _random.Mixtures(Width, [3, 1, 2]);
        _mixtures = drawn.With([.. drawn.Means.ToArray().Select(mean => 2 * Math.Abs(mean))], drawn.Variances.ToArray());
        _frames = new(Width, [.. Enumerable.Range(0, Frames * Width).Select(_ => 0.1f + 4 * _random.NextSingle())]);
    }

    public static TheoryData<string> Forms => ["Hard", "Bounded", "Soft", "SoftData"];

    [Theory]
    [MemberData(nameof(Forms))]
    public void A_mask_that_trusts_everything_gives_ordinary_scores(string form)
    {
        _frames[3][2] = 40;
        _frames[4][7] = -30;

        float[] scores = Scores(Masked(form, () => 1));

        Assert.Equal(Scores(new GaussianScorer(_mixtures, _frames)), scores, (a, b) => Math.Abs(a - b) < 1e-5 * (10 - a));
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void Each_form_equals_numerical_integration_at_every_vector_width(string name)
    {
        var form = Enum.Parse<MissingDataForm>(name);
        Evidence[][] evidence =
            [.. Enumerable.Range(0, Frames).Select(t => _frames[t].ToArray().Select((y, i) => Draw(form, y, i)).ToArray())];
        double Density(int g, int t) =>
            evidence[t].Select((cell, i) => Integral(form, g, i, cell)).Aggregate((double)_mixtures.Weights[g], (a, b) => a * b);
        double[] expected =
        [
            .. from state in Enumerable.Range(0, _mixtures.Count)
               from t in Enumerable.Range(0, Frames)
               select Math.Log(Enumerable.Range(_mixtures.First(state), _mixtures.SizeOf(state)).Sum(g => Density(g, t))),
        ];

        MissingDataKernel[] kernels =
            [MissingDataKernel.For<Lanes128>(form), MissingDataKernel.For<Lanes256>(form), MissingDataKernel.For<Lanes512>(form)];
        foreach (MissingDataKernel kernel in kernels)
        {
            MissingDataScorer scorer = new(new(_mixtures, Bands), _frames, kernel, (t, cells) => evidence[t].CopyTo(cells, 0));
            float[] posteriors = new float[3];

            Assert.Equal(expected, Scores(scorer).Select(score => (double)score), (a, b) => Math.Abs(a - b) < 1e-3);
            Assert.Equal(3, scorer.Posteriors(7, 0, posteriors));
            Assert.Equal(Density(1, 7) / Math.Exp(expected[7]), posteriors[1], 1e-3);
        }
    }

    [Theory]
    [InlineData(0.4f)]
    [InlineData(1f)]
    [InlineData(3f)]
    public void A_bounded_cell_scores_the_share_of_samples_between_the_floor_and_it(float heard)
    {
        const int Samples = 100_000;
        double share = (double)_random.Normals(Samples, 1.5).Count(x => 1 + x >= 0 && 1 + x <= heard) / Samples;

        Assert.Equal(share, Math.Exp(OneCell(MissingDataForm.Bounded, 1, 2.25f, new(heard, Peak: 0, Rest: 1))), 0.005);
    }

    [Theory]
    [InlineData(8)]
    [InlineData(40)]
    [InlineData(900)]
    public void A_bound_far_under_the_mean_follows_the_asymptote(double z)
    {
        double expected = -z * z / 2 - Math.Log(z * Math.Sqrt(Math.Tau)) + Math.Log(1 - 1 / (z * z) + 3 / Math.Pow(z, 4));

        Assert.Equal(expected, OneCell(MissingDataForm.Bounded, 1000, 1, new((float)(1000 - z), 0, 1)), 1e-5 * z * z);
    }

    [Theory]
    [InlineData(1f)]
    [InlineData(9f)]
    public void Soft_data_holds_the_trusted_the_bounded_and_the_missing_cell(float mean)
    {
        const MissingDataForm SoftData = MissingDataForm.SoftData;
        Evidence spike = new(12, 1, 0), cut = new(12, 0, 1), flat = spike with { Width = 1e6f };

        Assert.Equal(OneCell(MissingDataForm.Hard, 10 + mean, 2, spike), OneCell(SoftData, 10 + mean, 2, spike), 1e-4);
        Assert.Equal(OneCell(MissingDataForm.Bounded, 10 + mean, 2, cut), OneCell(SoftData, 10 + mean, 2, cut), 1e-4);
        Assert.Equal(OneCell(SoftData, 5, 0.1f, flat), OneCell(SoftData, 10 + mean, 2, flat), 1e-4);
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void Missing_frames_far_tails_and_empty_bands_give_finite_scores(string form)
    {
        float[] extremes = [0, -5, 1e-6f, 60, 1e4f], masks = [0, 1e-30f, 0.5f, 0.9999999f, 1];
        _random.GetItems<float>(extremes, _frames.Values);

        Assert.All(Scores(Masked(form, () => 0)), score => Assert.True(float.IsFinite(score)));
        Assert.All(Scores(Masked(form, () => masks[_random.Next(masks.Length)])), score => Assert.True(float.IsFinite(score)));
    }

    [Fact]
    public void With_nothing_trusted_the_hard_form_favours_no_state() =>
        Assert.All(Scores(Masked("Hard", () => 0)), score => Assert.Equal(0, score, 1e-4));

    [Fact]
    public void A_useless_band_favours_no_state_however_reliable_it_is()
    {
        float[] scores = Scores(Masked("SoftData", _random.NextSingle, usefulness: 0));

        Assert.Equal(scores[..Frames], scores[Frames..(2 * Frames)], (a, b) => Math.Abs(a - b) < 0.05);
    }

    private static float OneCell(MissingDataForm form, float mean, float variance, Evidence cell)
    {
        float[] scores = new float[Block];
        Marginals model = new(new(1, [1], [1], [mean], [variance]), statics: 1);
        new MissingDataScorer(model, new(1, 1), MissingDataKernel.Widest(form), (_, cells) => cells[0] = cell)
            .Score(0, 1, [0], scores);
        return scores[0];
    }

    private Evidence Draw(MissingDataForm form, float heard, int feature)
    {
        bool isSoft = form == MissingDataForm.Soft || form == MissingDataForm.SoftData && feature < Bands;
        float peak = feature == Width - 1 ? 0 : isSoft && _random.Next(3) > 0 ? _random.NextSingle() : _random.Next(2);
        return new(heard, peak, 1 - peak, form == MissingDataForm.SoftData ? 0.1f + _random.NextSingle() : 0);
    }

    private double Integral(MissingDataForm form, int gaussian, int feature, Evidence cell)
    {
        Normal clean = new(_mixtures.Mean(gaussian)[feature], Math.Sqrt(_mixtures.Variance(gaussian)[feature]));
        bool hasBound = feature < Bands && form != MissingDataForm.Hard;
        if (form != MissingDataForm.SoftData)
        {
            return cell.Peak * clean.Density(cell.Value)
                + cell.Rest * (hasBound ? Integrate.GaussLegendre(clean.Density, 0, cell.Value, 20) : 1);
        }

        Normal blur = new(cell.Value, Math.Sqrt(cell.Width));
        double Belief(double x) => cell.Peak * blur.Density(x) + cell.Rest * (hasBound ? 1 - blur.CumulativeDistribution(x) : 1);
        return Integrate.GaussLegendre(x => clean.Density(x) * Belief(x), -10, 16, 256);
    }

    private MissingDataScorer Masked(string name, Func<float> reliability, float usefulness = 1)
    {
        var form = Enum.Parse<MissingDataForm>(name);
        Marginals model = new(_mixtures, Bands);
        FrameMatrix mask = new(Bands, [.. Enumerable.Range(0, Frames * Bands).Select(_ => reliability())]);
        EvidenceRule rule = new(form, model.Prior, deltaWindow: 2, [.. Enumerable.Repeat(usefulness, Bands)]);
        return new(model, _frames, MissingDataKernel.Widest(form), (t, cells) => rule.Describe(_frames, mask, t, cells));
    }

    private static float[] Scores(MixtureScorer scorer)
    {
        float[] scores = new float[3 * Block];
        scorer.Score(0, Frames, [0, 1, 2], scores);
        return [.. scores.Chunk(Block).SelectMany(row => row[..Frames])];
    }
}
