using Wcl;

/// <summary>Lists the services of a configuration.</summary>
internal static class Services
{
    private static int Main(string[] args)
    {
        if (args.Length != 1)
        {
            Console.Error.WriteLine("usage: Services FILE");
            return 2;
        }
        using var doc = WclParser.ParseFile(args[0], new ParseOptions { Variables = { ["env"] = "prod" } });
        if (doc.HasErrors())
        {
            Console.Error.WriteLine(string.Join("\n\n", doc.Errors()));
            return 1;
        }
        foreach (var service in doc.Values["service"].AsMap())
        {
            Console.WriteLine($"{service.Key} {service.Value["host"].AsString()}:{service.Value["port"].AsInt()}");
        }
        return 0;
    }
}
