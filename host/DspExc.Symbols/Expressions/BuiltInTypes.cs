using DspExc.Symbols.Variables;

namespace DspExc.Symbols.Expressions;

/// <summary>The types of C and of stdint.h on Xtensa, which a cast may name even without an ELF.</summary>
internal static class BuiltInTypes
{
    public static bool IsKeyword(string word) =>
        word is "signed" or "unsigned" or "char" or "short" or "int" or "long" or "float" or "double" or "void";

    /// <summary>The type that keywords name in any order; null when they name none.</summary>
    public static CType? OfKeywords(List<string> words)
    {
        bool isSigned = !words.Contains("unsigned");
        return words.FindAll(word => word is not ("signed" or "unsigned")).Order().ToArray() switch
        {
            ["void"] when words.Count == 1 => CType.Void,
            ["char"] when words.Count == 1 => CType.Char,
            ["float"] when words.Count == 1 => CType.Number(TypeKind.Float, 4, "float"),
            ["double"] when words.Count == 1 => CType.Number(TypeKind.Float, 8, "double"),
            ["char"] => Integer(1, isSigned, string.Join(' ', words)),
            ["short"] or ["int", "short"] => Integer(2, isSigned, string.Join(' ', words)),
            [] or ["int"] or ["long"] or ["int", "long"] => Integer(4, isSigned, string.Join(' ', words)),
            ["long", "long"] or ["int", "long", "long"] => Integer(8, isSigned, string.Join(' ', words)),
            _ => null,
        };
    }

    public static CType? OfName(string name) => name switch
    {
        "bool" or "_Bool" => CType.Number(TypeKind.Boolean, 1, name),
        "int8_t" or "uint8_t" => Integer(1, name[0] == 'i', name),
        "int16_t" or "uint16_t" => Integer(2, name[0] == 'i', name),
        "int32_t" or "uint32_t" or "intptr_t" or "uintptr_t" or "size_t" => Integer(4, name[0] == 'i', name),
        "int64_t" or "uint64_t" => Integer(8, name[0] == 'i', name),
        _ => null,
    };

    /// <summary>The type in which C calculates with integers of this size.</summary>
    public static CType Promoted(long size, bool isSigned) => size > 4
        ? Integer(8, isSigned, isSigned ? "long long" : "unsigned long long")
        : Integer(4, isSigned || size < 4, isSigned || size < 4 ? "int" : "unsigned int");

    private static CType Integer(int size, bool isSigned, string name) =>
        CType.Number(isSigned ? TypeKind.Signed : TypeKind.Unsigned, size, name);
}
