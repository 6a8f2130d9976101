namespace DspExc.Symbols.Modules;

/// <summary>What a firmware says of a module that it loaded.</summary>
internal interface IRegisteredModule
{
    string Name { get; }

    /// <inheritdoc cref="Placement.Address"/>
    uint Address { get; }

    uint Size { get; }

    string? BuildId { get; }
}
