namespace DspExc.Tests.Fuzzing;

/// <summary>The first seeds of each target. <c>./dev fuzz</c> goes on from there, with more dumps to start from.</summary>
[TestClass]
public sealed class FuzzTests : IDisposable
{
    private const int Seeds = 200;

    private readonly TempDirectory _directory = new();

    public static IEnumerable<string> Targets => Trial.Targets.Keys;

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    [DynamicData(nameof(Targets))]
    public async Task Every_input_gives_a_result_or_a_refusal(string name)
    {
        Action<Trial> target = await Trial.Targets[name](Corpus.Fixtures);
        int results = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            try
            {
                results += new Trial(seed, _directory.Path).Run(target) ? 1 : 0;
            }
            catch (Exception fault)
            {
                Assert.Fail($"seed {seed}: {fault}");
            }
        }

        Assert.IsGreaterThan(Seeds / 2, results);
    }

    [TestMethod]
    public async Task The_firmware_survives_any_request()
    {
        string program = _directory.PathOf("fuzzer");
        (await Tool.RunAsync("bash", "tests/c/fuzz/build.sh", program)).Succeeded();

        RunResult run = await Tool.RunAsync(
            program, "-seed=1", "-runs=5000", "-dict=tests/c/fuzz/words.dict", $"-artifact_prefix={_directory.Path}/");

        run.Succeeded();
        Assert.Contains("Done 5000 runs", run.Error);
    }
}
