using System.Reflection;
using System.Xml.Linq;

namespace AsrEngine.Recognizer.Tests;

public class LayeringTests
{
    private static readonly (string Folder, string Name)[] Layers =
    [
        ("Data", "AsrEngine.Data"),
        ("Decoding", "AsrEngine.Decoding"),
        ("Training", "AsrEngine.Training"),
        ("Compensation", "AsrEngine.Compensation"),
        ("Recognizer/Api", "AsrEngine"),
        ("Recognizer/Experiments", "AsrEngine.Experiments"),
        ("Recognizer/Cli", "AsrEngine.Cli"),
    ];

    [Fact]
    public void Each_layer_references_only_the_layers_before_it()
    {
        foreach (var (index, (folder, name)) in Layers.Index())
        {
            IEnumerable<string> declared = XDocument.Load(Path.Combine(Outside.Repository, folder, $"{name}.csproj"))
                .Descendants("ProjectReference")
                .Select(reference => Path.GetFileNameWithoutExtension(reference.Attribute("Include").Value));
            IEnumerable<string> used = Assembly.Load(name).GetReferencedAssemblies()
                .Select(reference => reference.Name)
                .Where(reference => reference.StartsWith("AsrEngine", StringComparison.Ordinal));

            Assert.Subset(Layers[..index].Select(layer => layer.Name).ToHashSet(), declared.Concat(used).ToHashSet());
        }
    }

    [Fact]
    public void No_layer_keeps_a_static_field_that_can_change()
    {
        const BindingFlags Statics =
            BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

        // The compiler's own caches of delegates have '<' in their names.
        Assert.Empty(Layers.SelectMany(layer => Assembly.Load(layer.Name).GetTypes())
            .Where(type => !type.FullName.Contains('<', StringComparison.Ordinal))
            .SelectMany(type => type.GetFields(Statics))
            .Where(field => !field.IsInitOnly && !field.IsLiteral)
            .Select(field => $"{field.DeclaringType}.{field.Name}"));
    }
}
