using AsrEngine.Compensation.Catalogue;
using AsrEngine.Data.Htk;

namespace AsrEngine.Cli.Inspection;

/// <summary>Facts about models, ours and HTK's.</summary>
internal static class ModelFacts
{
    public static Facts Of(SpeechModel model)
    {
        var (frontEnd, hmms, _, search) = model.Contents;
        return new("model")
        {
            ["chain"] = model.Contents.Chain,
            ["rate"] = frontEnd.Rate,
            ["features"] = MethodOption.Hyphenate(frontEnd.Kind.ToString()),
            ["htkKind"] = HtkFrontEnd.KindOf(frontEnd).ToString(),
            ["dimension"] = hmms.Mixtures.Dimension,
            ["units"] = MethodOption.Hyphenate(hmms.Kind.ToString()),
            ["hmms"] = hmms.Units.Count,
            ["states"] = hmms.Mixtures.Count,
            ["gaussians"] = hmms.Mixtures.GaussianCount,
            ["beam"] = search.Beam,
            ["lmWeight"] = search.LanguageWeight,
            ["wordPenalty"] = search.WordPenalty,
            ["words"] = model.Words.Count,
            ["pronouncesAnyWord"] = model.Contents.Spelling is not null,
            ["firstWords"] = model.Words.Take(20).ToArray(),
        };
    }

    /// <summary>
    /// HTK's recipes keep the options in a file "macros" beside "hmmdefs", so that is read first if it is there.
    /// </summary>
    public static Facts OfMmf(string path)
    {
        string macros = path.EndsWith("hmmdefs", StringComparison.Ordinal) ? path[..^"hmmdefs".Length] + "macros" : "";
        HmmSet set = MmfReader.Read(File.Exists(macros) ? [macros, path] : [path]);
        return new("htk-models")
        {
            ["kind"] = set.Kind?.ToString() ?? "not stated",
            ["dimension"] = set.Dimension,
            ["hmms"] = set.Hmms.Count,
            ["states"] = set.States.Count,
            ["gaussians"] = set.States.Sum(mixture => (long)mixture.Length),
        };
    }
}
