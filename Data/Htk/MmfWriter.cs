using System.Globalization;
using AsrEngine.Data.Models;

namespace AsrEngine.Data.Htk;

/// <summary>Writes HMMs as a text MMF. Every state and transition matrix is a macro, so all tying is kept.</summary>
internal static class MmfWriter
{
    public static void Write(TextWriter writer, HmmSet set)
    {
        writer.WriteLine($"~o\n<STREAMINFO> 1 {set.Dimension}\n<VECSIZE> {set.Dimension}<NULLD><{set.Kind}><DIAGC>");
        Dictionary<HmmTopology, string> matrices = [];
        foreach (HtkHmm hmm in set.Hmms.Values.Where(hmm => matrices.TryAdd(hmm.Topology, $"~t \"T_{matrices.Count + 1}\"")))
        {
            writer.WriteLine(matrices[hmm.Topology]);
            WriteTransitions(writer, hmm.Topology);
        }

        foreach (var (state, mixture) in set.States.Index())
        {
            writer.WriteLine($"{StateMacro(state)}\n<NUMMIXES> {mixture.Length}");
            foreach (var (i, (weight, gaussian)) in mixture.Index())
            {
                writer.WriteLine($"<MIXTURE> {i + 1}{Row([weight])}");
                writer.WriteLine(
                    $"<MEAN> {set.Dimension}\n{Row(gaussian.Mean)}\n<VARIANCE> {set.Dimension}\n{Row(gaussian.Variance)}");
                writer.WriteLine($"<GCONST>{Row([(float)gaussian.Variance.Sum(variance => Math.Log(Math.Tau * variance))])}");
            }
        }

        foreach (HtkHmm hmm in set.Hmms.Values)
        {
            writer.WriteLine($"~h {HtkText.Quote(hmm.Name)}\n<BEGINHMM>\n<NUMSTATES> {hmm.States.Length + 2}");
            foreach (var (position, state) in hmm.States.Index())
            {
                writer.WriteLine($"<STATE> {position + 2}\n{StateMacro(state)}");
            }

            writer.WriteLine($"{matrices[hmm.Topology]}\n<ENDHMM>");
        }
    }

    private static string StateMacro(int state) => $"~s \"ST_{state + 1}\"";

    // Nine digits are what it takes to get every float back.
    private static string Row(IEnumerable<float> values) =>
        string.Concat(values.Select(value => " " + value.ToString("e8", CultureInfo.InvariantCulture)));

    private static void WriteTransitions(TextWriter writer, HmmTopology topology)
    {
        int size = topology.Positions + 2;
        float[][] matrix = [.. Enumerable.Range(0, size).Select(_ => new float[size])];
        foreach (var (from, to, probability) in topology.Transitions)
        {
            matrix[from == Transition.Entry ? 0 : from + 1][to == Transition.Exit ? size - 1 : to + 1] += probability;
        }

        writer.WriteLine($"<TRANSP> {size}\n{string.Join('\n', matrix.Select(Row))}");
    }
}
