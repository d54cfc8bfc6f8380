using AsrEngine.Data.Htk;
using static System.FormattableString;

namespace AsrEngine.Decoding.Lattices;

/// <summary>Writes a lattice in HTK's Standard Lattice Format, with words on the links.</summary>
internal static class LatticeFile
{
    /// <summary>
    /// Fillers are written as !NULL, so that tools neither count them as words nor charge them the word penalty.
    /// </summary>
    public static void Write(TextWriter output, Lattice lattice)
    {
        output.WriteLine("VERSION=1.0");
        output.WriteLine($"UTTERANCE={HtkText.Write(lattice.Id)}");
        output.WriteLine(Invariant($"lmscale={lattice.LanguageWeight:0.####} wdpenalty={0 - lattice.WordPenalty:0.####}"));
        output.WriteLine($"N={lattice.Frames.Count} L={lattice.Arcs.Count}");
        for (int node = 0; node < lattice.Frames.Count; node++)
        {
            output.WriteLine(Invariant($"I={node} t={lattice.Frames[node] * lattice.FrameSeconds:0.00##}"));
        }

        double[] posteriors = lattice.Posteriors();
        foreach ((int number, LatticeArc arc) in lattice.Arcs.Index())
        {
            string word = arc.IsFiller ? "!NULL" : HtkText.Write(arc.Word!);
            output.Write($"J={number} S={arc.From} E={arc.To} W={word} ");
            output.WriteLine(Invariant($"a={arc.Acoustic:F3} l={arc.Language:F4} p={posteriors[number]:G4}"));
        }
    }
}
