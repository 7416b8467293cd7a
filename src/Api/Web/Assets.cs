using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.StaticFiles;
using Perp.Api.Resources;

namespace Perp.Api.Web;

/// <summary>What the page loads: the folder <c>wwwroot</c> and the chart library, which the build embeds, and the examples.</summary>
internal static class Assets
{
    private const string Folder = "wwwroot/";

    private static readonly Lazy<Dictionary<string, Asset>> ByPath = new(Load);

    public static Asset? Find(string path) => ByPath.Value.GetValueOrDefault(path);

    private static Dictionary<string, Asset> Load()
    {
        var types = new FileExtensionContentTypeProvider().Mappings;
        var assets = EmbeddedFiles.In(Folder).ToDictionary(
            file => file.Path, file => new Asset(file.Content, $"{types[Path.GetExtension(file.Path)]}; charset=utf-8"));

        // As text, so that the editor shows each example as it was laid out.
        var examples =
            from example in Examples.All
            let text = Encoding.UTF8.GetString(example.Content)
            select new { id = example.Name, title = (string?)JsonNode.Parse(text)?["name"] ?? example.Name, text };
        assets.Add("examples.json", new Asset(JsonSerializer.SerializeToUtf8Bytes(examples), "application/json"));
        return assets;
    }
}
