using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace AsrEngine.Data.Numerics;

internal readonly struct Lanes256(Vector256<float> value) : ILanes<Lanes256>
{
    private readonly Vector256<float> _value = value;

    public Vector256<float> Value => _value;

    public static int Count => 8;

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a._value + b._value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a._value - b._value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a._value * b._value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a._value / b._value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 All(float value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Broadcast(ref float source, nint offset) => new(Vector256.Create(Unsafe.Add(ref source, offset)));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Load(ref readonly float source, nint offset = 0) =>
        new(Vector256.LoadUnsafe(in source, (nuint)offset));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 MultiplyAdd(Lanes256 a, Lanes256 b, Lanes256 c) =>
        new(Vector256.MultiplyAddEstimate(a._value, b._value, c._value));

    [MethodImpl(AggressiveInlining)]
    public static void AddProduct(ref Lanes256 sum, Lanes256 a, Lanes256 b) =>
        Unsafe.AsRef(in sum._value) = Vector256.MultiplyAddEstimate(a._value, b._value, sum._value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Max(Lanes256 a, Lanes256 b) => new(Vector256.MaxNative(a._value, b._value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Min(Lanes256 a, Lanes256 b) => new(Vector256.MinNative(a._value, b._value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 WhereNegative(Lanes256 test, Lanes256 then, Lanes256 otherwise) => new(Avx.IsSupported
        ? Avx.BlendVariable(otherwise._value, then._value, test._value)
        : Vector256.ConditionalSelect(Vector256.LessThan(test._value, default), then._value, otherwise._value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Sqrt(Lanes256 a) => new(Vector256.Sqrt(a._value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Mantissa(Lanes256 a, out Lanes256 exponent)
    {
        Vector256<int> power = (a._value.AsInt32() - Vector256.Create(Lanes.RootOfHalfBits)) >> 23;
        exponent = new(Vector256.ConvertToSingle(power));
        return new((a._value.AsInt32() - (power << 23)).AsSingle());
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Log(Lanes256 a) => Lanes.Log(a);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 LowBitsToExponent(Lanes256 a) => new((a._value.AsInt32() << 23).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public void Store(ref float destination, nint offset = 0) => _value.StoreUnsafe(ref destination, (nuint)offset);
}
