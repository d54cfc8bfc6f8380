using System.Globalization;
using System.Text;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Data.Lexicons;

/// <summary>
/// A dictionary of some six bytes a word, which needs no loading: its sorted entries lie in compressed blocks, and a look-up
/// unpacks one. An entry is a line: the word, a space, one character for each phone, and after another space its log
/// probability, unless that is 0.
/// </summary>
/// <remarks>Safe to share between threads.</remarks>
internal sealed class PackedDictionary
{
    private const int WordsPerBlock = 512, LargestBlock = 1 << 22;

    private readonly SectionReader _section;
    private readonly PhoneLetters _phones;
    private readonly string[] _firstKeys;
    private readonly ReadOnlyMemory<byte>[] _blocks;
    private readonly Block?[] _unpacked;

    public PackedDictionary(SectionReader section, IReadOnlySet<string> units)
    {
        _section = section;
        (_phones, _firstKeys) = (new(section, units), section.ReadList(section.ReadString));
        _blocks = section.ReadList(section.ReadBytes);
        _unpacked = new Block?[_blocks.Length];
        section.Require(_blocks.Length == _firstKeys.Length);
    }

    public static void Write(SectionWriter section, IReadOnlyList<Pronunciation> entries)
    {
        PhoneLetters phones = new(entries);
        string Line(Pronunciation entry) => $"{entry.Word} {phones.TextOf(entry.Units)}"
            + (entry.LogProbability == 0 ? "" : " " + entry.LogProbability.ToString(CultureInfo.InvariantCulture));

        IGrouping<string, Pronunciation>[][] blocks =
        [
            .. entries.GroupBy(entry => Lexicon.Loosely(entry.Word)).OrderBy(word => word.Key, StringComparer.Ordinal)
                .Chunk(WordsPerBlock),
        ];
        phones.Write(section);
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
        string[] fields = line.Split(' ');
        float logProbability = 0;
        _section.Require(fields.Length < 3 || float.TryParse(fields[2], CultureInfo.InvariantCulture, out logProbability));
        _section.Require(_phones.CanRead(fields[1]) && logProbability is > -100 and <= 0);
        return new(fields[0], _phones.UnitsOf(fields[1])) { LogProbability = logProbability };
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
