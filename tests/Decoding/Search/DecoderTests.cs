using AsrEngine.Data.Grammars;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Decoding.Graphs;
using AsrEngine.Decoding.Passes;
using AsrEngine.Decoding.Search;

namespace AsrEngine.Decoding.Tests.Search;

public class DecoderTests
{
    [Fact]
    [Trait("Category", "Kernel")]
    public void Without_pruning_the_best_path_and_score_are_those_of_exhaustive_search()
    {
        for (int seed = 0; seed < 40; seed++)
        {
            RandomTask task = new(seed);
            Grammar grammar = task.AnyGrammar();
            Decoder decoder = new(task.Graph(grammar), task.Options);
            const int frames = 4;
            var paths = new Exhaustive(task, frames).Paths(grammar).ToList();
            for (int utterance = 0; utterance < 6 && paths.Count > 0; utterance++)
            {
                TableScorer scorer = task.Scores(frames);
                var scored = paths.ConvertAll(path => path with { Score = path.Score + Exhaustive.Heard(scorer, path.States) });
                double best = scored.Max(path => path.Score);
                scored.RemoveAll(path => path.Score < best - 1e-3);

                Hypothesis found = decoder.Decode(scorer.Acoustics, (SearchDetail)(utterance % 3));

                Assert.True(found.IsComplete);
                Assert.Equal(best, found.LogLikelihood, 1e-3);
                Assert.Contains(scored, path => path.Words == Text(found)
                    && (found.Alignment is null || path.States.SequenceEqual(States(found.Alignment))));
            }
        }
    }

    [Fact]
    public void A_pass_over_an_unpruned_lattice_equals_a_full_search_and_one_over_a_narrow_lattice_is_never_better()
    {
        int worse = 0;
        for (int seed = 0; seed < 40; seed++)
        {
            RandomTask task = new(seed);
            SearchGraph graph = task.Graph(task.AnyGrammar());
            Decoder full = new(graph, task.Options) { LatticeBeam = 1e6 }, narrow = new(graph, task.Options) { LatticeBeam = 0 };
            Acoustics first = task.Scores(9).Acoustics, second = task.Scores(9).Acoustics;
            if (full.Survey(first) is not { } everything)
            {
                continue;
            }

            Decoder onBest = full.Within(narrow.Survey(first));
            double best = full.Decode(second).LogLikelihood;

            Assert.Equal(best, full.Within(everything).Decode(second).LogLikelihood, 1e-3);
            Assert.Equal(full.Decode(first).LogLikelihood, onBest.Decode(first).LogLikelihood, 1e-3);
            Assert.True(onBest.Decode(second).LogLikelihood <= best + 1e-3);
            worse += onBest.Decode(second).LogLikelihood < best - 1e-3 ? 1 : 0;
        }

        Assert.InRange(worse, 10, 40);
    }

    [Fact]
    public void A_path_pays_for_its_pronunciation_but_not_in_a_transcript()
    {
        RandomTask task = new(1);
        Lexicon rare = new(task.Lexicon.Pronunciations.Select(way => way with { LogProbability = -2 }));
        Acoustics speech = task.Scores(12).Acoustics;
        double Score(SearchGraph graph) => new Decoder(graph, task.Options).Decode(speech).LogLikelihood;
        SearchOptions dearer = task.Options with { WordPenalty = task.Options.WordPenalty + 2 * task.Options.LanguageWeight };
        Grammar loop = Grammar.WordLoop(RandomTask.Words);

        Assert.Equal(
            Score(SearchGraph.Create(task.Model, task.Lexicon, loop, dearer)),
            Score(SearchGraph.Create(task.Model, rare, loop, task.Options)),
            1e-3);
        Assert.Equal(
            Score(SearchGraph.ForTranscript(task.Model, task.Lexicon, ["a"])),
            Score(SearchGraph.ForTranscript(task.Model, rare, ["a"])));
    }

    [Theory]
    [InlineData(float.NaN)]
    [InlineData(float.PositiveInfinity)]
    [InlineData(1e30f)]
    public void A_score_that_is_no_likelihood_rules_out_its_state_at_that_frame_alone(float broken)
    {
        for (int seed = 0; seed < 20; seed++)
        {
            RandomTask task = new(seed);
            Decoder decoder = new(task.Graph(task.AnyGrammar()), task.Options);
            TableScorer scorer = task.Scores(12);
            Hypothesis DecodeWith(float score)
            {
                scorer.Table[3][0] = scorer.Table[7][seed % scorer.Table.Width] = score;
                return decoder.Decode(scorer.Acoustics);
            }

            Hypothesis expected = DecodeWith(float.NegativeInfinity), found = DecodeWith(broken);

            Assert.Equal((Text(expected), expected.LogLikelihood), (Text(found), found.LogLikelihood));
        }
    }

    [Fact]
    public void Forced_alignment_is_the_best_of_all_paths_through_the_transcript()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            RandomTask task = new(seed);
            string[] words = task.Sentence(seed % 4);
            TableScorer scorer = task.Scores(6);
            var paths = new Exhaustive(task, 6).Paths(words).ToList();
            Decoder decoder = new(SearchGraph.ForTranscript(task.Model, task.Lexicon, words), task.Options);

            Alignment found = decoder.Align(scorer.Acoustics);

            Assert.Equal(paths.Count == 0, found is null);
            if (found is not null)
            {
                var best = paths.MaxBy(path => path.Score + Exhaustive.Heard(scorer, path.States));
                Assert.Equal(best.Score + Exhaustive.Heard(scorer, best.States), found.LogLikelihood, 1e-3);
                Assert.Equal(best.States, States(found));
            }
        }
    }

    [Fact]
    public void Among_many_words_acoustic_look_ahead_narrows_the_search_and_changes_no_score()
    {
        static (double Score, long Effort) Search(int seed, int unknownWords, double beam)
        {
            RandomTask task = new(seed);
            Decoder decoder = new(task.Graph(task.Trigram(unknownWords)), task.Options with { Beam = beam });
            return (decoder.Decode(task.Scores(40).Acoustics).LogLikelihood, decoder.HmmFrames);
        }

        long Effort(int unknownWords) => Enumerable.Range(0, 20).Sum(seed => Search(seed, unknownWords, beam: 25).Effort);

        Assert.All(Enumerable.Range(0, 20), seed => Assert.Equal(Search(seed, 0, 1000).Score, Search(seed, 1000, 1000).Score));
        Assert.InRange(Effort(unknownWords: 1000), 1, Effort(unknownWords: 0) - 1);
    }

    [Fact]
    public void Chunks_earlier_utterances_and_a_renewed_network_change_nothing()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            RandomTask task = new(seed);
            SearchGraph graph = task.Graph(task.Trigram(unknownWords: seed % 3 == 0 ? 1000 : 0));
            SearchOptions options = task.Options with { Beam = 15, MaxActive = 20 };
            TableScorer scorer = task.Scores(150);
            Hypothesis whole = new Decoder(graph, options).Decode(scorer.Acoustics);
            Decoder used = new(new HmmNetwork(graph, mostBytes: seed % 2 == 0 ? 5000 : long.MaxValue), options);
            used.Decode(task.Scores(40).Acoustics, SearchDetail.Lattice);

            scorer.FramesReady = 0;
            used.Begin(scorer.Acoustics);
            for (Random random = new(seed); scorer.FramesReady < 150; used.Advance(), used.Partial())
            {
                scorer.FramesReady = Math.Min(150, scorer.FramesReady + random.Next(45));
            }

            Hypothesis chunked = used.Finish();

            Assert.Equal(whole.LogLikelihood, chunked.LogLikelihood);
            Assert.Equal(Times(whole), Times(chunked));
        }
    }

    [Fact]
    [Trait("Category", "Kernel")]
    public void Under_pruning_the_fast_path_and_every_kind_of_detail_give_one_result()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            RandomTask task = new(seed, longestChain: 70);
            TableScorer scorer = task.Scores(200);
            Decoder decoder =
                new(task.Graph(Grammar.WordLoop(RandomTask.Words)), task.Options with { Beam = 40, MaxActive = 60 });

            Hypothesis Equalized(float influence, bool isSlow) => decoder.Decode(
                scorer.Acoustics with { Equalizer = new PathEqualizerTests.Memory(scorer, influence, 1) { IsSlow = isSlow } },
                SearchDetail.States);
            Hypothesis plain = Equalized(0, isSlow: true);

            Assert.Equal(Equalized(1, isSlow: true).LogLikelihood, Equalized(1, isSlow: false).LogLikelihood);
            Assert.All(Enum.GetValues<SearchDetail>().Select(detail => decoder.Decode(scorer.Acoustics, detail)), fast =>
            {
                Assert.Equal(plain.LogLikelihood, fast.LogLikelihood);
                Assert.Equal(Times(plain), Times(fast));
                Assert.True(fast.Alignment is null || States(plain.Alignment).SequenceEqual(States(fast.Alignment)));
            });
        }
    }

    [Fact]
    public void Long_audio_keeps_its_score_exact_and_its_words_units_and_states_in_step()
    {
        RandomTask task = new(1);
        TableScorer scorer = task.Scores(20_000);
        Decoder decoder = new(task.Graph(Grammar.WordLoop(RandomTask.Words)), task.Options with { Beam = 30 });
        double quiet = decoder.Decode(scorer.Acoustics).LogLikelihood;
        foreach (ref float score in scorer.Table.Values)
        {
            score -= 100;
        }

        Hypothesis found = decoder.Decode(scorer.Acoustics, SearchDetail.States);

        Assert.Equal(quiet - 100 * 20_000, found.LogLikelihood, 0.05);
        UnitSegment[] units = [.. found.Segments.SelectMany(segment => segment.Units)];
        Assert.Equal(
            [.. units.Select(unit => unit.FirstFrame), 20_000], [0, .. units.Select(unit => unit.FirstFrame + unit.FrameCount)]);
        int[] states = States(found.Alignment);
        Assert.All(found.Segments, word =>
        {
            double heard = Enumerable.Range(word.FirstFrame, word.FrameCount).Sum(t => (double)scorer.Table[t][states[t]]);
            Assert.Equal(word.FrameCount, word.Units.Sum(unit => unit.FrameCount));
            Assert.InRange(heard - word.AcousticScore, -0.01, 2.4 * (word.FrameCount + 6));
        });
    }

    internal static string Text(Hypothesis hypothesis) => string.Join(' ', hypothesis.Words.Select(word => word.Word));

    internal static int[] States(Alignment alignment) =>
        [.. alignment.Occupations.ToArray().Select(occupation => occupation.State)];

    private static (string, int, int)[] Times(Hypothesis hypothesis) =>
        [.. hypothesis.Segments.Select(word => (word.Word, word.FirstFrame, word.FrameCount))];
}
