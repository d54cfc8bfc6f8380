using AsrEngine.Data;
using AsrEngine.Data.Corpora;
using AsrEngine.Data.Grammars.NGrams;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models.Storage;
using static AsrEngine.Recognizer.Tests.Api.SpokenDigits;

namespace AsrEngine.Recognizer.Tests.Api;

/// <summary>The stored model packs the ten digits and "twenty", and lists only "two", "nine" and "four".</summary>
public sealed class AnyWordTests
{
    private static readonly string Folder = Path.Combine(Outside.Repository, "tests", "Recognizer", "Stored", "Version1");
    private static readonly string Stored = Path.Combine(Folder, "spelling.asr"), Audio = Path.Combine(Folder, "clean.wav");

    [Theory]
    [InlineData("spelling.asr")]
    [InlineData("spelling-2.asr")]
    public void A_grammar_may_name_packed_words_figures_and_new_words(string model)
    {
        SpeechRecognizer plain = new(SpeechModel.Load(Path.Combine(Folder, model)));
        SpeechRecognizer recognizer = plain.WithGrammar(SpeechGrammar.OneOf("2 Nine-4", "SIX seven", "fine one"));

        Assert.Equal("2 nine-4", recognizer.Recognize(Audio).Text);
        Assert.Equal(["fine"], recognizer.GuessedWords);
        Assert.Contains("\"qq\"", Assert.Throws<AsrException>(() => plain.WithGrammar(SpeechGrammar.OneOf("qq"))).Message);
    }

    [Fact]
    public void Alignment_and_adaptation_take_any_word_and_the_adapted_model_still_does()
    {
        SpeechModel model = SpeechModel.Load(Stored);
        Corpus own = new("own", Speech.Take(12));

        SpeechModel adapted = SpeechTrainer.Train(own, new() { From = model, FitsVerifier = false });

        Assert.Equal(own.Select(each => each.Text()), new SpeechRecognizer(model).Align(own).Select(result => result.Text));
        Assert.Equal(["fine"], new SpeechRecognizer(adapted, new() { Grammar = SpeechGrammar.OneOf("fine") }).GuessedWords);
    }

    [Fact]
    public void The_tool_packs_a_model_and_a_lexicon_wins_over_it()
    {
        using TempFolder folder = new();
        ToolRun.Succeeding("pronounce", Path.Combine(Folder, "triphones.asr"), "one", "-o", folder["packed.asr"]);

        Assert.Equal(["one"], SpeechModel.Load(folder["packed.asr"]).Words);
        Assert.Equal(
            ToolRun.Succeeding("pronounce", Path.Combine(Folder, "digits.dict"), "six", "fine"),
            ToolRun.Succeeding("pronounce", folder["packed.asr"], "six", "fine"));
        string own = folder.Write("own.dict", "six n\n");
        Assert.Equal("six n\n", ToolRun.Succeeding("pronounce", folder["packed.asr"], "six", "--lexicon", own));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Packing_keeps_the_probabilities_of_pronunciations_also_for_a_dictionary_from_a_file(bool fromFile)
    {
        using TempFolder folder = new();
        ModelContents trained = SpeechModel.Load(Path.Combine(Folder, "triphones.asr")).Contents;
        Lexicon weighed = new(trained.Lexicon.Pronunciations.SelectMany(entry =>
            new[] { entry, entry with { Units = [.. entry.Units, "n"], LogProbability = -1.2345678f } }));
        string dictionary = folder.Write("dictionary", string.Concat(
            weighed.Pronunciations.Select(entry => $"{entry.Word} {string.Join(' ', entry.Units)}\n")));

        new SpeechModel(trained with { Lexicon = weighed }).WithSpelling(["one"], fromFile ? dictionary : null).Save(folder["m"]);

        Pronouncer pronouncer = SpellingSection.Read(SpeechModel.Load(folder["m"]).Contents);
        Assert.All(["one", "six"], word =>
            Assert.Equal([0, -1.2345678f], pronouncer.Pronounce(word).Select(way => way.LogProbability)));
    }

    [Fact]
    public void A_large_language_model_widens_the_search_unless_it_was_chosen_and_still_gets_confidences()
    {
        SpeechModel model = new(SpeechModel.Load(Stored).Contents with { IsSearchChosen = false });
        Random random = new(1);
        string[] others = [.. Enumerable.Range(0, 1200).Select(_ => new string(random.GetItems<char>("nfistv", 8)))];
        SpeechGrammar large = SpeechGrammar.From(LanguageModel.Estimate(Enumerable.Repeat("two nine four", 9), 2, others));
        using MemoryStream file = new();
        model.WithSearch(model.Search).Save(file);
        file.Position = 0;

        Recognition result = new SpeechRecognizer(model, new() { Grammar = large, Confidences = true }).Recognize(Audio);

        Assert.True(model.SearchFor(large).MaxActive > model.SearchFor(SpeechGrammar.OneOf("two")).MaxActive);
        Assert.Equal(model.Search, SpeechModel.Load(file).SearchFor(large));
        Assert.Equal("two nine four", result.Text);
        Assert.All(result.Words, word => Assert.InRange(word.Confidence.Value, 0.5, 1));
    }

    [Fact]
    public void The_tool_converts_mixes_and_prunes_language_models()
    {
        using TempFolder folder = new();
        string text = folder.Write("a.txt", "two nine four\nnine two\n"), more = folder.Write("b.txt", "six four\n");
        ToolRun.Succeeding("lm", text, "--plain", "-o", folder["a.bin"]);
        ToolRun.Succeeding("lm", folder["a.bin"], "--interpolate", more, "--plain", "--prune", "10", "-o", folder["b.bin"]);

        Assert.Equal(ToolRun.Succeeding("lm", text, "--plain"), ToolRun.Succeeding("lm", folder["a.bin"]));
        Assert.Equal(10, LanguageModel.Load(folder["b.bin"]).Counts.Sum());
        Assert.Equal("clean two nine four\n", ToolRun.Succeeding("decode", Stored, Audio, "--lm", folder["b.bin"]));
    }

    [Fact]
    public void Training_guesses_a_word_that_the_lexicon_lacks()
    {
        using TempFolder folder = new();
        string lexicon =
            folder.Write("less.dict", File.ReadAllText(Path.Combine(Folder, "digits.dict")).Replace("nine ", "nines "));
        TrainingOptions options = new()
        {
            Method = "none",
            LexiconPath = lexicon,
            FitsVerifier = false,
            Hmms = new() { Units = Data.Models.UnitKind.Monophone, Gaussians = 1, GuessUnknownWords = true },
        };

        Assert.Contains("nine", SpeechTrainer.Train(new("some", Speech.Take(20)), options).Words);
    }
}
