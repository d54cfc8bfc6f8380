using AsrEngine.Data.Grammars;
using AsrEngine.Data.Grammars.NGrams;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Transcripts;
using Microsoft.Extensions.Logging;

namespace AsrEngine.Cli.Inspection;

/// <summary>Facts about transcripts, lexicons, grammars and language models.</summary>
internal static class TextFacts
{
    public static Facts OfTranscripts(string path)
    {
        TranscriptFile file = TranscriptFile.Read(path);
        return new("transcripts")
        {
            ["format"] = file.Format.ToString().ToLowerInvariant(),
            ["utterances"] = file.Transcripts.Count,
            ["words"] = file.Transcripts.Sum(transcript => transcript.Words.Count),
            ["vocabulary"] = file.Transcripts.SelectMany(transcript => transcript.Words).Distinct().Count(),
        };
    }

    public static Facts OfLexicon(string path, ILogger log)
    {
        Lexicon lexicon = LexiconFile.Read(path);
        lexicon.WarnOfLinesLeftOut(log);
        return new("lexicon")
        {
            ["words"] = lexicon.Words.Count,
            ["pronunciations"] = lexicon.LinesRead,
            ["repeated"] = lexicon.LinesRead - lexicon.Pronunciations.Count(),
            ["phones"] =
                lexicon.Pronunciations.SelectMany(entry => entry.Units).Distinct().Order(StringComparer.Ordinal).ToArray(),
        };
    }

    public static Facts OfGrammar(string path, GrammarFormat format)
    {
        Grammar grammar = GrammarFile.Read(path);
        Facts facts = new(grammar is NGramModel ? "language-model" : "grammar")
        {
            ["format"] = format.ToString().ToUpperInvariant(),
            ["words"] = grammar.Words.Count,
        };
        if (grammar is NGramModel model)
        {
            facts["ngrams"] = model.Counts.ToArray();
        }
        else if (format == GrammarFormat.Slf)
        {
            SlfFile network = SlfFile.Read(path);
            (facts["nodes"], facts["links"]) = (network.NodeCount, network.Links.Count);
        }

        return facts;
    }
}
