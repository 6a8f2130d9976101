using DspExc.Symbols.Modules;

namespace DspExc.Readers.Model;

/// <summary>Code that the firmware loaded while it ran. <paramref name="BuildId"/> is lower-case hex.</summary>
internal sealed record LoadedModule(string Name, uint Address, uint Size, string? BuildId) : IRegisteredModule;
