using System.Buffers;
using System.IO.MemoryMappedFiles;

namespace AsrEngine.Data.Files;

/// <summary>A file's bytes, mapped into memory for reading. All threads and processes share its pages.</summary>
/// <remarks>The mapping ends when this is collected, so whoever reads a span must keep this alive until done.</remarks>
internal sealed unsafe class MappedFile : MemoryManager<byte>
{
    private readonly MemoryMappedViewAccessor _view;
    private readonly byte* _start;
    private readonly int _length;

    public MappedFile(FileStream file)
    {
        _length = checked((int)file.Length);
        using MemoryMappedFile map = MemoryMappedFile.CreateFromFile(
            file, null, 0, MemoryMappedFileAccess.Read, HandleInheritability.None, leaveOpen: true);
        _view = map.CreateViewAccessor(0, 0, MemoryMappedFileAccess.Read);
        _start = (byte*)_view.SafeMemoryMappedViewHandle.DangerousGetHandle() + _view.PointerOffset;
    }

    public override Span<byte> GetSpan() => new(_start, _length);

    public override MemoryHandle Pin(int elementIndex = 0) => new(_start + elementIndex, default, this);

    public override void Unpin()
    {
    }

    protected override void Dispose(bool disposing) => _view.Dispose();
}
