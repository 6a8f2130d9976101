using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace DspExc.Tests.Driver.Links;

/// <summary>
/// Runs each test of a class in a process of its own under umockdev, whose library must be loaded before any other.
/// </summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class UmockdevTestClassAttribute : TestClassAttribute
{
    /// <summary>Tells that process where its build of tests/c/usb/emulated_device.c is.</summary>
    public const string LibraryVariable = "DSPEXC_TEST_USB_LIBRARY";

    private static readonly Lazy<Task<string>> Library = new(BuildLibraryAsync);

    public override TestMethodAttribute GetTestMethodAttribute(TestMethodAttribute testMethodAttribute) =>
        Environment.GetEnvironmentVariable(LibraryVariable) is null ? new InOwnProcessAttribute() : testMethodAttribute;

    private static async Task<string> BuildLibraryAsync()
    {
        string library = Path.Join(AppContext.BaseDirectory, "emulated-usb.so");
        string flags = (await Tool.RunAsync("pkg-config", "--cflags", "--libs", "umockdev-1.0")).Succeeded();
        (await Tool.RunAsync("gcc", [
            "-shared", "-fPIC", "-Wall", "-Wextra", "-Werror", "-Ifw/include", "-o", library,
            "tests/c/usb/emulated_device.c", "fw/src/usb.c", .. flags.Trim().Split(' ')])).Succeeded();
        return library;
    }

    [AttributeUsage(AttributeTargets.Method)]
    private sealed class InOwnProcessAttribute(
        [CallerFilePath] string callerFilePath = "", [CallerLineNumber] int callerLineNumber = -1)
        : TestMethodAttribute(callerFilePath, callerLineNumber)
    {
        public override async Task<TestResult[]> ExecuteAsync(ITestMethod testMethod)
        {
            // A filter that matches no test fails the run.
            string name = $"{testMethod.TestClassName}.{testMethod.TestMethodName}";
            var start = new ProcessStartInfo(
                "umockdev-wrapper", [Environment.ProcessPath!, "--no-ansi", "--filter", $"FullyQualifiedName={name}"]);
            start.Environment[LibraryVariable] = await Library.Value;

            // The runtime's debugger thread blocks in open(), where it would hold a lock of umockdev's for ever.
            start.Environment["DOTNET_EnableDiagnostics"] = "0";
            RunResult run = await Tool.RunAsync(start);
            return
            [
                run.ExitCode == 0
                    ? new() { Outcome = UnitTestOutcome.Passed }
                    : new()
                    {
                        Outcome = UnitTestOutcome.Failed,
                        TestFailureException = new AssertFailedException(run.Output + run.Error),
                    },
            ];
        }
    }
}
