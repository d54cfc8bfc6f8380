namespace AsrEngine.Recognizer.Tests.Formats;

/// <summary>Text files of each kind, saved in the ways that people save them, through the commands that read them.</summary>
public sealed class SavedFormsTests
{
    [Theory]
    [InlineData("words.dict", "café k a f e\ncafé(2) k a f ey\n'em ah m\n")]
    [InlineData("g.gram", "#JSGF V1.0;\ngrammar g;\n// a note\npublic <a> = /2.5/ café <b>+ | /1/ stop;\n<b> = one | two;\n")]
    [InlineData("wdnet", "VERSION=1.0\nN=2 L=1\nI=0 W=!NULL\nI=1 W=café\nJ=0 S=0 E=1 l=-1.5\n")]
    [InlineData("lm.arpa", "\\data\\\nngram 1=3\n\n\\1-grams:\n-1 <s> -0.5\n-1 </s>\n-1 café -0.3\n\n\\end\\\n")]
    [InlineData("recipe.toml", "title = \"café\"\ncorpus = \"demo\"\ntest = [\"test-clean\"]\n[[system]]\nmethod = \"cms\"\n")]
    public void The_result_is_the_clean_files(string name, string text)
    {
        using TempFolder folder = new();
        string path = folder.Write(name, text);
        string[] command = name == "recipe.toml" ? ["compare", path, "--check"] : ["info", path];
        ToolRun clean = ToolRun.Of(command);

        Assert.Equal(0, clean.ExitCode);
        Assert.All(SavedForms.Of(text), form =>
        {
            folder.Write(name, form.Bytes);
            ToolRun run = ToolRun.Of(command);
            if ((name, form.Name) is ("recipe.toml", "no-break spaces"))
            {
                Assert.Contains("recipe.toml:1: this is not valid TOML", run.Error);
            }
            else if ((name, form.Name) is ("lm.arpa", "no-break spaces"))
            {
                Assert.Contains("plain spaces or tabs", run.Error);
            }
            else
            {
                Assert.Equal(clean, run);
            }
        });
    }
}
