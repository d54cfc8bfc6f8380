using static AsrEngine.Data.Audio.AudioPart;

namespace AsrEngine.Data.Audio.Flac;

/// <summary>One channel of one FLAC frame: a linear predictor and its Rice-coded errors (RFC 9639, section 9.2).</summary>
/// <remarks>A reserved or impossible value throws <see cref="InvalidDataException"/>.</remarks>
internal static class FlacSubframe
{
    private const int Constant = 0, Verbatim = 1, FirstFixed = 8, LastFixed = 12, FirstLinear = 32;

    // The fixed predictors continue a polynomial of degree 0 to 3.
    private static readonly long[][] FixedPredictors = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]];

    public static void Read(FlacBits bits, int depth, Span<long> samples)
    {
        int type = bits.Small(7);
        int wasted = bits.Small(1) == 0 ? 0 : (int)Math.Min(bits.Unary() + 1, depth);
        depth -= wasted;
        Require(depth > 0 && type is Constant or Verbatim or (>= FirstFixed and <= LastFixed) or (>= FirstLinear and < 64));
        if (type == Constant)
        {
            samples.Fill(bits.Signed(depth));
        }
        else if (type == Verbatim)
        {
            ReadPlain(bits, depth, samples);
        }
        else
        {
            ReadPredicted(bits, depth, type, samples);
        }

        for (int i = 0; wasted > 0 && i < samples.Length; i++)
        {
            samples[i] <<= wasted;
        }
    }

    private static void ReadPlain(FlacBits bits, int depth, Span<long> values)
    {
        foreach (ref long value in values)
        {
            value = bits.Signed(depth);
        }
    }

    private static void ReadPredicted(FlacBits bits, int depth, int type, Span<long> samples)
    {
        int order = type < FirstLinear ? type - FirstFixed : type - FirstLinear + 1, shift = 0;
        Require(order <= samples.Length);
        ReadPlain(bits, depth, samples[..order]);
        Span<long> weights = stackalloc long[order];
        if (type < FirstLinear)
        {
            FixedPredictors[order].CopyTo(weights);
        }
        else
        {
            int precision = bits.Small(4) + 1;
            shift = (int)bits.Signed(5);
            Require(precision < 16 && shift >= 0);
            ReadPlain(bits, precision, weights);
        }

        ReadErrors(bits, order, samples);
        weights.Reverse();
        for (int i = order; i < samples.Length; i++)
        {
            Span<long> past = samples.Slice(i - order, weights.Length);
            long prediction = 0;
            for (int j = 0; j < weights.Length; j++)
            {
                prediction += weights[j] * past[j];
            }

            samples[i] += prediction >> shift;
        }
    }

    private static void ReadErrors(FlacBits bits, int order, Span<long> samples)
    {
        int parameterBits = 4 + bits.Small(2), partitions = 1 << bits.Small(4), size = samples.Length / partitions;
        Require(parameterBits <= 5 && samples.Length % partitions == 0 && size >= order);
        for (int partition = 0; partition < partitions; partition++)
        {
            Span<long> errors = samples[Math.Max(order, partition * size)..((partition + 1) * size)];
            int parameter = bits.Small(parameterBits);
            if (parameter == (1 << parameterBits) - 1)
            {
                ReadPlain(bits, bits.Small(5), errors);
                continue;
            }

            foreach (ref long error in errors)
            {
                // 0, 1, 2, 3, 4 stand for 0, -1, 1, -2, 2.
                long folded = bits.Unary() << parameter | bits.Unsigned(parameter);
                error = folded >> 1 ^ -(folded & 1);
            }
        }
    }
}
