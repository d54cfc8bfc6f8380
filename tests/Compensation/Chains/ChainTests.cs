using AsrEngine.Compensation.Catalogue;
using AsrEngine.Compensation.Chains;
using AsrEngine.Data;
using AsrEngine.Data.Lexicons;
using AsrEngine.Data.Models;
using AsrEngine.Data.Models.Storage;

namespace AsrEngine.Compensation.Tests.Chains;

public class ChainTests
{
    [Theory]
    [InlineData("none", "none")]
    [InlineData(" cms + vts : phase = 0.50 , passes=2 ", "cms+vts:phase=0.5")]
    [InlineData("muse+vts+cms", "cms+vts+muse")]
    [InlineData("vts+cmllr", "vts+cmllr")]
    public void A_chain_is_put_in_the_order_of_the_data_flow_and_in_one_spelling(string typed, string normal) =>
        Assert.Equal(normal, Parse(typed).ToString());

    [Fact]
    public void Every_method_reads_back_its_own_defaults()
    {
        foreach (Method method in MethodCatalogue.BuiltIn.Methods)
        {
            string stored = Parse(method.Name).Format(spellOutDefaults: true);

            Assert.Equal(method.Name, Parse(stored).ToString());
            Assert.All(method.Options, option => Assert.Contains($"{option.Name}=", stored));
        }
    }

    [Theory]
    [InlineData("vst", "Did you mean 'vts'?")]
    [InlineData("vts:pases=3", "Did you mean 'passes'?")]
    [InlineData("vts:passes=0", "a whole number from 1 to 10")]
    [InlineData("vts:phase=NaN", "a number from")]
    [InlineData("vts:channel", "speaker, utterance, none")]
    [InlineData("vts:passes=1,passes=2", "twice")]
    [InlineData("cms+cms", "twice")]
    [InlineData("cms++vts", "single '+'")]
    [InlineData("cms+raw", "only the first")]
    [InlineData("cmvn+vts", "cmvn breaks their link")]
    [InlineData("lda+multistream", "lda replaces both")]
    [InlineData("vts+nat", "each add the noise")]
    public void A_chain_that_cannot_work_is_refused_with_the_reason(string typed, string reason) =>
        Assert.Contains(reason, Assert.Throws<AsrException>(() => ChainRules.Check(Parse(typed))).Message);

    [Theory]
    [InlineData("cms", null, "cms")]
    [InlineData("cms", "cmllr", "cms+cmllr")]
    [InlineData("vts:phase=2", "vts:passes=3", "vts:passes=3,phase=2")]
    [InlineData("cms", "raw+muse", "muse")]
    [InlineData("cms", "raw", "none")]
    [InlineData("none", "none", "none")]
    public void Decoding_adds_to_the_models_chain(string trained, string? requested, string inEffect) =>
        Assert.Equal(inEffect, ChainRules.ForDecoding(Model(trained), requested, MethodCatalogue.BuiltIn).ToString());

    [Theory]
    [InlineData("cms", "none", "no baseline")]
    [InlineData("none", "cmvn", "the chain 'cmvn'")]
    [InlineData("cms", "splice", "the chain 'cms+splice'")]
    [InlineData("nat", "nat:rounds=9", "decoding cannot change")]
    [InlineData("cmvn", "vts", "cannot work")]
    public void Decoding_refuses_what_the_model_was_not_trained_for(string trained, string requested, string reason) =>
        Assert.Contains(
            reason,
            Assert.ThrowsAny<AsrException>(
                () => ChainRules.ForDecoding(Model(trained), requested, MethodCatalogue.BuiltIn)).Message);

    [Theory]
    [InlineData("vts")]
    [InlineData("raw")]
    [InlineData("My Method")]
    public void A_new_method_needs_a_free_name_that_a_chain_can_hold(string name)
    {
        Assert.Throws<AsrException>(() => MethodCatalogue.BuiltIn.With(new Named(name)));
        Assert.Equal("cms+mine", Chain.Parse("mine+cms", MethodCatalogue.BuiltIn.With(new Named("mine"))).ToString());
    }

    private static Chain Parse(string text) => Chain.Parse(text, MethodCatalogue.BuiltIn);

    private static ModelContents Model(string chain) =>
        new(new(), new(UnitKind.Word, [], 0, new Random(1).Mixtures(39, [1])), new Lexicon([]), new())
        {
            Chain = Parse(chain).Format(spellOutDefaults: true),
        };

    private sealed class Named(string name) : Method
    {
        public override string Name => name;

        public override string Description => "Does nothing.";

        public override MethodTraits Traits(MethodSettings settings) => new(MethodPlace.Model);

        public override void Attach(AttachContext context)
        {
        }
    }
}
