using System.Text;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Data.Lexicons;

/// <summary>
/// A dictionary of some six bytes a word, which needs no loading: its sorted entries lie in compressed blocks, and a look-up
/// unpacks one. An entry is a line: the word, a space, and one character for each phone.
/// </summary>
/// <remarks>Safe to share between threads.</remarks>
internal sealed class PackedDictionary
{
    private const int WordsPerBlock = 512, LargestBlock = 1 << 22;
    private const char FirstPhone = '!';

    private readonly SectionReader _section;
    private readonly string[] _phones, _firstKeys;
    private readonly ReadOnlyMemory<byte>[] _blocks;
    private readonly Block?[] _unpacked;

    public PackedDictionary(SectionReader section, ISet<string> units)
    {
        _section = section;
        (_phones, _firstKeys) = (section.ReadList(section.ReadString), section.ReadList(section.ReadString));
        _blocks = section.ReadList(section.ReadBytes);
        _unpacked = new Block?[_blocks.Length];
        section.Require(_blocks.Length == _firstKeys.Length && _phones.All(units.Contains));
    }

    public static void Write(SectionWriter section, IReadOnlyList<Pronunciation> entries)
    {
        string[] phones = [.. entries.SelectMany(entry => entry.Units).Distinct().Order(StringComparer.Ordinal)];
        string Line(Pronunciation entry) =>
            $"{entry.Word} {string.Concat(entry.Units.Select(phone => (char)(FirstPhone + Array.IndexOf(phones, phone))))}";

        IGrouping<string, Pronunciation>[][] blocks =
        [
            .. entries.GroupBy(entry => Lexicon.Loosely(entry.Word)).OrderBy(word => word.Key, StringComparer.Ordinal)
                .Chunk(WordsPerBlock),
        ];
        section.WriteList(phones, section.Write);
        section.WriteList(blocks, block => section.Write(block[0].Key));
        section.WriteList(blocks, block => section.WriteBytes(
            Packing.Pack(Encoding.UTF8.GetBytes(string.Join('\n', block.SelectMany(word => word).Select(Line))))));
    }

    /// <summary>The entries for a word, in whichever case it is written. Those in just this case win.</summary>
    public IReadOnlyList<Pronunciation> Find(string word)
    {
        string key = Lexicon.Loosely(word);
        int found = Array.BinarySearch(_firstKeys, key, StringComparer.Ordinal), number = found < 0 ? ~found - 1 : found;
        if (number < 0)
        {
            return [];
        }

        Block block = _unpacked[number] ??= Unpack(number);
        List<Pronunciation> entries = [];
        for (int line = block.FirstFrom(key); line < block.Lines.Length && block.KeyAt(line) == key; line++)
        {
            entries.Add(Parse(block.Lines[line]));
        }

        return entries.Count > 1 && entries.FindAll(entry => entry.Word == word) is [_, ..] exact ? exact : entries;
    }

    private Block Unpack(int number)
    {
        string[] lines = Encoding.UTF8.GetString(Packing.Unpack(_blocks[number].Span, LargestBlock, _section)).Split('\n');
        _section.Require(Array.TrueForAll(lines, line => line.Contains(' ')));
        return new(lines);
    }

    private Pronunciation Parse(string line)
    {
        int space = line.IndexOf(' ');
        string[] phones = new string[line.Length - space - 1];
        for (int i = 0; i < phones.Length; i++)
        {
            int phone = line[space + 1 + i] - FirstPhone;
            _section.Require(phone >= 0 && phone < _phones.Length);
            phones[i] = _phones[phone];
        }

        return new(line[..space], phones);
    }

    private sealed record Block(string[] Lines)
    {
        public string KeyAt(int line) => Lexicon.Loosely(Lines[line][..Lines[line].IndexOf(' ')]);

        public int FirstFrom(string key)
        {
            int low = 0, high = Lines.Length;
            while (low < high)
            {
                int middle = (low + high) >>> 1;
                (low, high) = string.CompareOrdinal(KeyAt(middle), key) < 0 ? (middle + 1, high) : (low, middle);
            }

            return low;
        }
    }
}
