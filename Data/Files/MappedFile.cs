using System.Buffers;
using System.IO.MemoryMappedFiles;

namespace AsrEngine.Data.Files;

/// <summary>A file's bytes, mapped into memory for reading. All threads and processes share its pages.</summary>
/// <remarks>The mapping ends when this is collected, so whoever reads a span must keep this alive until done.</remarks>
internal sealed unsafe class MappedFile : MemoryManager<byte>
{
    private readonly MemoryMappedViewAccessor _view;
    private readonly int _length;

    public MappedFile(FileStream file)
    {
        _length = checked((int)file.Length);
        using MemoryMappedFile map = MemoryMappedFile.CreateFromFile(
            file, null, 0, MemoryMappedFileAccess.Read, HandleInheritability.None, leaveOpen: true);
        _view = map.CreateViewAccessor(0, 0, MemoryMappedFileAccess.Read);
    }

    private byte* Start => (byte*)_view.SafeMemoryMappedViewHandle.DangerousGetHandle() + _view.PointerOffset;

    public override Span<byte> GetSpan() => new(Start, _length);

    public override MemoryHandle Pin(int elementIndex = 0) => new(Start + elementIndex, default, this);

    public override void Unpin()
    {
    }

    protected override void Dispose(bool disposing) => _view.Dispose();
}
