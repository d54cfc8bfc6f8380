using AsrEngine.Data;
using AsrEngine.Data.Grammars;
using AsrEngine.Data.Grammars.Jsgf;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Search;
using AsrEngine.Decoding.Verification;
using static AsrEngine.Decoding.Tests.Search.DecoderTests;

namespace AsrEngine.Decoding.Tests.Search;

/// <summary>On a model of one-state words, where the right answer is plain to see.</summary>
public class DecoderBehaviourTests
{
    private const int Sil = 0, Go = 1, Left = 2, Stop = 3, Cough = 4, Sp = 5;

    private static readonly string[] Names = ["sil", "go", "left", "stop", "cough", "sp"];

    private static readonly AcousticModel Model = new(
        UnitKind.Word, [.. Names.Select(UnitOf)], Sil, new Random(1).Mixtures(1, [.. Names.Select(_ => 1)]));

    private static readonly Lexicon Lexicon = Lexicon.OfWholeWords(["sil", "go", "left", "stop", "sp"]);

    [Fact]
    public void Words_have_their_times_and_silence_gives_none()
    {
        Decoder decoder = DecoderOf(Grammar.WordLoop(["go", "stop"]));

        Hypothesis found = decoder.Decode(Hear(Sil, Sil, Go, Go, Go, Sil, Stop, Stop).Acoustics);

        Assert.Equal([("go", 2, 3), ("stop", 6, 2)], found.Words.Select(word => (word.Word, word.FirstFrame, word.FrameCount)));
        Assert.Empty(decoder.Decode(Hear(Sil, Sil, Sil).Acoustics).Words);
        Assert.True(decoder.Decode(Hear().Acoustics) is { IsComplete: true, Segments: [] });
    }

    [Fact]
    public void Audio_that_ends_in_mid_sentence_gives_a_marked_partial_result()
    {
        Hypothesis found = DecoderOf(Sentence(["go", "left", "stop"])).Decode(Hear(Sil, Go, Go, Left, Left).Acoustics);

        Assert.False(found.IsComplete);
        Assert.Equal("go left", Text(found));
    }

    [Fact]
    public void A_path_that_the_beam_lost_is_found_by_a_wider_one()
    {
        Grammar grammar = JsgfCompiler.Compile("public <s> = go left left left left left | stop;");
        TableScorer scorer = TableScorer.Favouring(Names.Length, 20, Go, Go);
        SearchOptions narrow = new() { Beam = 15, LanguageWeight = 1 };
        var graph = SearchGraph.Create(Model, Lexicon, grammar, narrow);

        // A beam a third as wide ends its retries at this one.
        Assert.False(new Decoder(graph, narrow with { Beam = 5 }).Decode(scorer.Acoustics).IsComplete);
        Assert.True(new Decoder(graph, narrow).Decode(scorer.Acoustics) is { IsComplete: true, Words: [{ Word: "stop" }] });
    }

    [Fact]
    public void Endpointing_sees_the_pause_and_the_words_so_far()
    {
        Decoder decoder = DecoderOf(Sentence(["go", "left"]));
        TableScorer scorer = Hear(Go, Sil, Sil, Left, Sil, Sil, Sil);
        List<(int, string)> seen = [];
        decoder.Begin(scorer.Acoustics);
        foreach (int frames in (int[])[1, 3, 4, 7])
        {
            scorer.FramesReady = frames;
            decoder.Advance();
            seen.Add((decoder.FramesInFiller, Text(decoder.Partial())));
        }

        Assert.Equal([(0, ""), (2, "go"), (0, "go"), (3, "go left")], seen);
    }

    [Fact]
    public void The_lexicons_noises_may_stand_between_words_and_are_left_out()
    {
        Lexicon lexicon = new([.. Lexicon.Pronunciations, new("[cough]", ["cough"]) { IsFiller = true }]);
        Decoder decoder = new(SearchGraph.Create(Model, lexicon, Sentence(["go", "left"]), new()), new());

        Hypothesis found = decoder.Decode(Hear(Go, Cough, Cough, Left).Acoustics);

        Assert.Equal(["go", "[cough]", "left"], found.Segments.Select(segment => segment.Word));
        Assert.Equal("go left", Text(found));
    }

    [Fact]
    public void A_word_that_takes_no_time_is_passed_and_a_loop_of_it_ends()
    {
        var graph =
            SearchGraph.Create(Model, Lexicon, JsgfCompiler.Compile("public <s> = go sp+ left;"), new(), optionalSilence: false);

        Hypothesis found = new Decoder(graph, new()).Decode(Hear(Go, Left).Acoustics);

        Assert.Equal("go left", Text(found));
        Assert.Equal(2 * Math.Log(0.4) + Math.Log(0.5), found.LogLikelihood, 1e-4);
    }

    [Theory]
    [InlineData(50, 5000)]
    [InlineData(1e6, 1)]
    public void States_that_pruning_keeps_paths_from_are_never_scored(double beam, int maxActive)
    {
        TableScorer scorer = Hear(Sil, Sil, Sil, Sil);
        SearchOptions options = new() { Beam = beam, MaxActive = maxActive };
        Decoder decoder = new(SearchGraph.Create(Model, Lexicon, Sentence(["go", "left"]), options), options);

        decoder.Begin(scorer.Acoustics);
        decoder.Advance();

        Assert.Equal([Sil, Go], scorer.StatesScored.Order());
    }

    [Fact]
    public void Words_without_a_pronunciation_are_named_and_case_is_matched()
    {
        AsrException error = Assert.Throws<AsrException>(() => DecoderOf(Sentence(["GO", "right", "up"])));

        Assert.Contains("for \"right\", \"up\".", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Scores_that_are_not_numbers_give_no_result()
    {
        TableScorer scorer = Hear(Go, Go, Go);
        scorer.Table[1].Fill(float.NaN);
        Decoder decoder = DecoderOf(Grammar.WordLoop(["go"]));

        Assert.True(decoder.Decode(scorer.Acoustics, SearchDetail.Lattice) is { IsComplete: false, Words: [] });
        Assert.Null(decoder.Align(scorer.Acoustics));
        Assert.Equal("go", Text(decoder.Decode(Hear(Go).Acoustics)));
    }

    [Fact]
    public void Confidence_falls_both_when_a_rival_fits_and_when_no_word_does()
    {
        Decoder decoder = DecoderOf(Grammar.WordLoop(["go", "stop"]));
        WordSegment Word(TableScorer scorer) => decoder.Decode(scorer.Acoustics, SearchDetail.Lattice).Words.Single();
        TableScorer ambiguous = Hear(Go), foreign = TableScorer.Favouring(Names.Length, 30, Left);
        (ambiguous.Table[0][Stop], foreign.Table[0][Go]) = (0, -20);

        Assert.InRange(Confidence(Word(Hear(Go))), 0.9, 1);
        Assert.InRange(Word(ambiguous).Posterior, 0.45, 0.5);
        Assert.True(Confidence(Word(ambiguous)) < Confidence(Word(Hear(Go))));
        Assert.InRange(Confidence(Word(foreign)), 0, 0.2);
    }

    [Fact]
    public void One_terrible_frame_costs_little_confidence_but_noise_that_fits_every_state_alike_costs_much()
    {
        Decoder decoder = DecoderOf(Sentence(["go"]));
        int[] go = [.. Enumerable.Repeat(Go, 20)];
        TableScorer clicked = TableScorer.Favouring(Names.Length, 30, go), blurred = TableScorer.Favouring(Names.Length, 3, go);
        (clicked.Table[10][Go], clicked.Table[10][Left]) = (-150, 0);
        for (int frame = 0; frame < go.Length; frame++)
        {
            (blurred.Table[frame][Go], blurred.Table[frame][Left]) = (-1.5f, 0);
        }

        Assert.InRange(Confidence(decoder.Decode(clicked.Acoustics, SearchDetail.Lattice).Words.Single()), 0.95, 1);
        Assert.InRange(Confidence(decoder.Decode(blurred.Acoustics, SearchDetail.Lattice).Words.Single()), 0, 0.2);
    }

    [Fact]
    public void A_word_is_audible_only_where_it_beats_silence_clearly()
    {
        TableScorer scorer = Hear(Sil, Go, Go, Go, Go, Go, Go, Sil);
        (scorer.Table[1][Sil], scorer.Table[3][Sil], scorer.Table[5][Sil], scorer.Table[6][Sil]) = (-2, -2, -2, -2);

        WordSegment word = DecoderOf(Sentence(["go"])).Decode(scorer.Acoustics, SearchDetail.Lattice).Words.Single();

        Assert.Equal((1, 6, 2, 5), (word.FirstFrame, word.FrameCount, word.Sound.First, word.Sound.End));
    }

    private static TableScorer Hear(params int[] states) => TableScorer.Favouring(Names.Length, 300, states);

    private static Decoder DecoderOf(Grammar grammar) => new(SearchGraph.Create(Model, Lexicon, grammar, new()), new());

    private static WordNetwork Sentence(IEnumerable<string> words)
    {
        WordNetworkBuilder network = new();
        int start = network.AddState(), state = start;
        foreach (string word in words)
        {
            int next = network.AddState();
            network.AddArc(state, next, word);
            state = next;
        }

        return new(network, start, state);
    }

    private static Unit UnitOf(string name, int state)
    {
        Transition[] tee = state == Sp ? [new(Transition.Entry, Transition.Exit, 0.5f)] : [];
        HmmTopology topology = new(1, [.. HmmTopology.LeftToRight(1).Transitions, .. tee]);
        return new(name, topology, [new TyingLeaf(state)]) { IsFiller = state is Sil or Cough or Sp };
    }

    private static double Confidence(WordSegment word) => ConfidenceModel.Prior.OfWords([word])[0];
}
