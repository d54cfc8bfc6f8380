using System.Numerics;
using System.Runtime.CompilerServices;

namespace AsrEngine.Compensation.FrontEnd.Dereverberation;

/// <summary>A complex number in each lane, so that a formula for one frequency bin runs on several.</summary>
internal readonly record struct ComplexLanes(Vector<float> Real, Vector<float> Imaginary)
{
    public Vector<float> Power => Real * Real + Imaginary * Imaginary;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator +(ComplexLanes a, ComplexLanes b) => new(a.Real + b.Real, a.Imaginary + b.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator -(ComplexLanes a, ComplexLanes b) => new(a.Real - b.Real, a.Imaginary - b.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(ComplexLanes a, Vector<float> b) => new(a.Real * b, a.Imaginary * b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(ComplexLanes a, ComplexLanes b) =>
        new(a.Real * b.Real - a.Imaginary * b.Imaginary, a.Real * b.Imaginary + a.Imaginary * b.Real);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes TimesConjugate(ComplexLanes other) =>
        new(Real * other.Real + Imaginary * other.Imaginary, Imaginary * other.Real - Real * other.Imaginary);
}
