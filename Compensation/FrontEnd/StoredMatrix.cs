using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Compensation.FrontEnd;

/// <summary>How the learned front ends keep a matrix in their section of the model: as floats, row after row.</summary>
internal static class StoredMatrix
{
    public static void Write(SectionWriter section, double[,] matrix)
    {
        section.Write(matrix.GetLength(0));
        section.Write([.. matrix.Cast<double>().Select(value => (float)value)]);
    }

    public static double[,] Read(SectionReader section, int columns, int? expectedRows = null)
    {
        int rows = section.ReadInt(expectedRows ?? 1, expectedRows ?? int.MaxValue);
        float[] values = section.ReadFloats((long)rows * columns);
        double[,] matrix = new double[rows, columns];
        for (int i = 0; i < values.Length; i++)
        {
            matrix[i / columns, i % columns] = values[i];
        }

        return matrix;
    }
}
