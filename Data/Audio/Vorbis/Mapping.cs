using static AsrEngine.Data.Audio.AudioPart;

namespace AsrEngine.Data.Audio.Vorbis;

/// <summary>Which floor and residue each channel has, and which channels are coupled (sections 4.2.4 and 4.3).</summary>
internal sealed class Mapping
{
    private readonly (int Magnitude, int Angle)[] _couples;
    private readonly int[] _submapOf;
    private readonly (Floor Floor, Residue Residue)[] _submaps;

    public Mapping(VorbisBits bits, int channels, Floor[] floors, Residue[] residues)
    {
        Require(bits.Read(16) == 0);
        int submaps = bits.Flag() ? bits.Read(4) + 1 : 1, width = VorbisBits.Width(channels - 1);
        _couples = VorbisBits.Many(bits.Flag() ? bits.Read(8) + 1 : 0, () => (bits.Read(width), bits.Read(width)));
        Require(bits.Read(2) == 0 && _couples.All(couple => Math.Max(couple.Magnitude, couple.Angle) < channels));
        _submapOf = VorbisBits.Many(channels, () => submaps > 1 ? bits.Read(4) : 0);
        Require(_submapOf.Max() < submaps);
        _submaps = VorbisBits.Many(submaps, () =>
        {
            bits.Read(8);
            return (bits.Pick(8, floors), bits.Pick(8, residues));
        });
    }

    /// <summary>Writes the first <paramref name="size"/> values of each channel's spectrum.</summary>
    public void Read(VorbisBits bits, float[][] spectra, int size)
    {
        int[]?[] floors = [.. _submapOf.Select(submap => _submaps[submap].Floor.Read(bits))];
        bool[] isCoded = [.. floors.Select(floor => floor is not null)];
        foreach (var (magnitude, angle) in _couples)
        {
            isCoded[magnitude] = isCoded[angle] = isCoded[magnitude] || isCoded[angle];
        }

        Array.ForEach(spectra, spectrum => Array.Clear(spectrum, 0, size));
        for (int submap = 0; submap < _submaps.Length; submap++)
        {
            _submaps[submap].Residue.Read(bits, [.. spectra.Zip(isCoded).Where((_, c) => _submapOf[c] == submap)], size);
        }

        foreach (var (magnitude, angle) in Enumerable.Reverse(_couples))
        {
            Uncouple(spectra[magnitude].AsSpan(0, size), spectra[angle]);
        }

        for (int channel = 0; channel < spectra.Length; channel++)
        {
            if (floors[channel] is { } floor)
            {
                _submaps[_submapOf[channel]].Floor.Apply(floor, spectra[channel].AsSpan(0, size));
            }
            else
            {
                Array.Clear(spectra[channel], 0, size);
            }
        }
    }

    /// <summary>The magnitude is the larger of two values, and the angle their difference, whose sign says which it is.</summary>
    private static void Uncouple(Span<float> magnitudes, Span<float> angles)
    {
        for (int i = 0; i < magnitudes.Length; i++)
        {
            float larger = magnitudes[i], other = larger > 0 ? larger - Math.Abs(angles[i]) : larger + Math.Abs(angles[i]);
            (magnitudes[i], angles[i]) = angles[i] > 0 ? (larger, other) : (other, larger);
        }
    }
}
