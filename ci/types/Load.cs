using System.Text.Json;

/// <summary>Reads JSON into the generated types, and writes it back.</summary>
internal static class Load
{
    private static void Main(string[] arguments)
    {
        var values = JsonSerializer.Deserialize<Config.Root>(File.ReadAllText(arguments[0]));
        Console.Write(JsonSerializer.Serialize(values));
    }
}
