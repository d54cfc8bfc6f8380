using System.Runtime.CompilerServices;
using AsrEngine.Data.Numerics;

namespace AsrEngine.Compensation.ModelSpace.MissingData;

/// <summary>
/// Integrates one feature of one Gaussian against one kind of <see cref="Evidence"/>, for a vector of frames. The integral is
/// returned as a factor times exp(-cost), so that a far tail goes into the cost and needs neither a log nor a tiny number.
/// </summary>
internal interface ICellRule<T>
    where T : struct, ILanes<T>
{
    /// <summary>False if the factor is always 1.</summary>
    static virtual bool HasFactor => true;

    /// <summary>False if a cell without a peak says nothing, so that it can be passed over.</summary>
    static virtual bool HasBound => false;

    /// <summary>Returns the factor, which is at least 1e-9, and adds to the cost.</summary>
    static abstract T Integrate(ref readonly float cell, in Marginal gaussian, ref T cost);
}

/// <summary>N(y) for a trusted cell, and 1 for any other.</summary>
internal readonly struct TrustedOrMissing<T> : ICellRule<T>
    where T : struct, ILanes<T>
{
    public static bool HasFactor => false;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Integrate(ref readonly float cell, in Marginal gaussian, ref T cost)
    {
        T w = Cell<T>.Standardize(in cell, gaussian);
        cost = T.MultiplyAdd(T.Load(in cell, EvidenceBlock.Peak), T.MultiplyAdd(w, w, T.All(gaussian.LogWidth)), cost);
        return T.All(1);
    }
}

/// <summary>peak N(y) + rest.</summary>
internal readonly struct Blended<T> : ICellRule<T>
    where T : struct, ILanes<T>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Integrate(ref readonly float cell, in Marginal gaussian, ref T cost)
    {
        T w = Cell<T>.Standardize(in cell, gaussian), square = w * w, rest = T.Load(in cell, EvidenceBlock.Rest);
        T takenOut = T.WhereNegative(Cell<T>.NegativeIfCertain(rest), square, default);
        cost += takenOut;
        T density = T.All(gaussian.Height) * Lanes.Exp(takenOut - square, Cell<T>.LeastExponent);
        return T.MultiplyAdd(T.Load(in cell, EvidenceBlock.Peak), density, rest);
    }
}

/// <summary>peak N(y) + rest (Phi(y) - Phi(floor)).</summary>
internal readonly struct Bounded<T> : ICellRule<T>
    where T : struct, ILanes<T>
{
    public static bool HasBound => true;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Integrate(ref readonly float cell, in Marginal gaussian, ref T cost)
    {
        // Under the mean, both limits lie in the lower tail, and exp(-w^2) is taken out of both.
        T w = Cell<T>.Standardize(in cell, gaussian), square = w * w, tail = GaussianTail.Scaled(T.Max(w, default(T) - w));
        T exp = Lanes.Exp(T.WhereNegative(w, square - T.All(gaussian.FloorSquare), default(T) - square), Cell<T>.LeastExponent);
        T mass = T.WhereNegative(w, tail - exp * T.All(gaussian.FloorTail), T.All(gaussian.MassAboveFloor) - exp * tail);
        return Cell<T>.Mix(in cell, w, T.All(gaussian.Height), exp, mass, ref cost);
    }
}

/// <summary>N(y) with the width added to the variance, or 1 for a cell without a peak.</summary>
internal readonly struct Blurred<T> : ICellRule<T>
    where T : struct, ILanes<T>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Integrate(ref readonly float cell, in Marginal gaussian, ref T cost)
    {
        T w = Cell<T>.Blur(in cell, gaussian, out T height), peak = T.Load(in cell, EvidenceBlock.Peak);
        cost = T.MultiplyAdd(w * peak, w, cost);
        return T.MultiplyAdd(height, peak, T.Load(in cell, EvidenceBlock.Rest));
    }
}

/// <summary>peak N(y) + rest Phi(y), with the width added to the variance.</summary>
internal readonly struct BlurredBounded<T> : ICellRule<T>
    where T : struct, ILanes<T>
{
    public static bool HasBound => true;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Integrate(ref readonly float cell, in Marginal gaussian, ref T cost)
    {
        T w = Cell<T>.Blur(in cell, gaussian, out T height), tail = GaussianTail.Scaled(T.Max(w, default(T) - w));
        T exp = Lanes.Exp(default(T) - w * w, Cell<T>.LeastExponent);
        return Cell<T>.Mix(in cell, w, height, exp, T.WhereNegative(w, tail, T.All(1) - exp * tail), ref cost);
    }
}

/// <summary>The steps that the rules share.</summary>
file static class Cell<T>
    where T : struct, ILanes<T>
{
    /// <summary>No factor can feel e^-50, and stopping there keeps products clear of the slow denormal numbers.</summary>
    public const float LeastExponent = -50;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Standardize(ref readonly float cell, in Marginal gaussian) =>
        T.MultiplyAdd(T.Load(in cell, EvidenceBlock.Value), T.All(gaussian.Scale), T.All(gaussian.Shift));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Blur(ref readonly float cell, in Marginal gaussian, out T height)
    {
        const float InverseRootPi = 0.56418958f;
        T scale = T.Sqrt(T.All(0.5f) / (T.All(gaussian.Variance) + T.Load(in cell, EvidenceBlock.Width)));
        height = scale * T.All(InverseRootPi);
        return (T.Load(in cell, EvidenceBlock.Value) - T.All(gaussian.Mean)) * scale;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T NegativeIfCertain(T rest) => rest - T.All(EvidenceBlock.LeastRest / 2);

    /// <summary>peak N + rest mass. Under the mean, the mass comes without its exp(-w^2); above it, exp is that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Mix(ref readonly float cell, T w, T height, T exp, T mass, ref T cost)
    {
        T rest = T.Load(in cell, EvidenceBlock.Rest), takesOut = T.Min(w, NegativeIfCertain(rest));
        cost += T.WhereNegative(takesOut, w * w, default);
        T density = T.Load(in cell, EvidenceBlock.Peak) * height * T.WhereNegative(takesOut, T.All(1), exp);
        return T.Max(T.MultiplyAdd(rest, mass, density), T.All(1e-9f));
    }
}
