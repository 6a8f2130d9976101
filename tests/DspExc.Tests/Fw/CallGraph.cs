using System.Globalization;
using System.Text.RegularExpressions;

namespace DspExc.Tests.Fw;

/// <summary>The deepest use of the recorder's stack, from GCC's frame sizes and call graph.</summary>
internal sealed partial class CallGraph
{
    /// <summary>What the entry code keeps for itself, and the save area below the last frame.</summary>
    private const int Margins = 16 + 16;

    /// <summary>A call into the port or a storage driver counts as the smallest frame.</summary>
    private const int PortFrame = 32;

    private const string Indirect = "__indirect_call";

    private readonly Dictionary<string, int> _frames = [];
    private readonly ILookup<string, string> _calls;

    public CallGraph(string directory)
    {
        string text = string.Concat(Directory.GetFiles(directory, "*.ci").Select(File.ReadAllText));
        foreach (Match node in Node().Matches(text))
        {
            Assert.AreEqual("static", node.Groups[3].Value, $"{node.Groups[1]} has a frame of varying size.");
            _frames[node.Groups[1].Value] = int.Parse(node.Groups[2].Value, CultureInfo.InvariantCulture);
        }

        _calls = Edge().Matches(text).ToLookup(edge => edge.Groups[1].Value, edge => edge.Groups[2].Value);
    }

    public (int Bytes, string Path) Deepest()
    {
        (int bytes, string path) = Deepest("dspexc_recorder_run", []);
        return (Margins + bytes, path);
    }

    [GeneratedRegex("""node: \{ title: "([^"]+)" label: "[^"]*\\n(\d+) bytes \(([a-z,]+)\)""")]
    private static partial Regex Node();

    [GeneratedRegex("""edge: \{ sourcename: "([^"]+)" targetname: "([^"]+)" """)]
    private static partial Regex Edge();

    /// <summary>The stream calls its sink through pointers. Every other such call is to a storage driver.</summary>
    private string[] Targets(string caller, string callee)
    {
        if (callee != Indirect || !caller.Contains("stream", StringComparison.Ordinal))
        {
            return [callee];
        }

        string member = caller.Split(':')[^1] switch
        {
            "reserve" => "begin",
            "put" => "put",
            _ => "commit",
        };
        string[] sinks = [.. _frames.Keys.Where(name => !name.Contains("stream", StringComparison.Ordinal)
            && (name.EndsWith(":" + member, StringComparison.Ordinal) || name == "dspexc_blackbox_" + member))];
        Assert.IsNotEmpty(sinks);
        return sinks;
    }

    private (int Bytes, string Path) Deepest(string function, string[] callers)
    {
        Assert.DoesNotContain(function, callers, "The recorder must not recurse.");
        (int bytes, string path) = _calls[function].Distinct().SelectMany(callee => Targets(function, callee))
            .Select(callee => Deepest(callee, [.. callers, function])).DefaultIfEmpty((0, "")).Max();
        return (_frames.GetValueOrDefault(function, PortFrame) + bytes, $"{function.Split(':')[^1]} {path}");
    }
}
