using System.Text;

namespace DspExc.Tests.Symbols.Origins;

/// <summary>
/// One seeded C function that gets a bad value, hands it on, and faults on it. It tells the host where it really
/// loaded the value from. Every other member of that kind holds the same bad value, so a guess is often confirmed.
/// </summary>
internal sealed class FaultyProgram
{
    private readonly Random _random;
    private readonly string _prefix;
    private readonly string _type;
    private readonly string _member;
    private readonly List<StringBuilder> _functions = [];
    private int _names;

    public FaultyProgram(int seed, string name)
    {
        (_random, _prefix) = (new Random(seed), name);
        Kind = Pick("pointer", "pointer", "pointer", "pointer", "divisor", "callback");
        (_type, _member) = Kind switch
        {
            "pointer" => ("struct target *", "link"),
            "divisor" => ("int ", "count"),
            _ => ("callback *", "notify"),
        };
        BadValue = Kind == "divisor" ? 0 : Pick(0u, Kind == "pointer" ? 0x0bad0000u : 0xdeadbee0u);
        Start($"void {name}(struct world *w)");
        Line($"fill(w, 0x{BadValue:x});");
        Start($"static __attribute__((noinline)) void {name}_body(struct world *w)", $"{name}_body(w);");
        string value = Obtain();
        for (int steps = _random.Next(5); steps > 0; steps--)
        {
            value = Carry(value);
        }

        Fault(value);
    }

    public string Kind { get; }

    public uint BadValue { get; }

    /// <summary>The variables and calls that have the bad value.</summary>
    public HashSet<string> Aliases { get; } = [];

    /// <summary>What follows the pointer in the faulting expression.</summary>
    public string Suffix { get; private set; } = "";

    public bool MayBeConstant { get; private set; }

    public string Text => string.Concat(_functions.AsEnumerable().Reverse().Select(body => $"{body}}}\n"));

    /// <summary>Whether this is a right name for the bad value: an alias, or any way to the member that held it.</summary>
    public bool IsBad(string name) => Aliases.Contains(name)
        || name.EndsWith($">{_member}", StringComparison.Ordinal) || name.EndsWith($".{_member}", StringComparison.Ordinal);

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    private void Line(string code) => _functions[^1].Append("    ").Append(code).Append('\n');

    private void Start(string head, string? call = null)
    {
        if (call is not null)
        {
            Line(call);
            Line("w->noise[0]++;");
        }

        _functions.Add(new StringBuilder($"{head}\n{{\n"));
    }

    private string Declare(string initial)
    {
        string name = $"v{++_names}";
        Aliases.Add(name);
        Line($"{_type}{name} = {initial};");
        return name;
    }

    private string Obtain()
    {
        int slot = _random.Next(3);
        switch (_random.Next(11))
        {
            case 0:
                return Load($"w->nodes[{slot}]", $"w->nodes[{slot}]");
            case 1:
                return Load("w->nodes[w->two]", "w->nodes[2]");
            case 2:
                return Load("(*w->head)", "(*heap_node(w, 0))");
            case 3:
                return Load("(*w->head->next)", "(*heap_node(w, 1))");
            case 4:
                Line($"struct node *node = &w->nodes[{slot}];");
                return Load("(*node)", $"w->nodes[{slot}]");
            case 5:
                Line("struct node *node = w->head;");
                Line("w->head = node->next;");
                return Load("(*node)", "(*heap_node(w, 0))");
            case 6:
                Line("struct node *node = w->head;");
                Line("while (node->next) node = node->next;");
                return Load("(*node)", "(*heap_node(w, 2))");
            case 7:
                Tell("w->nodes[1]");
                string either = Declare($"w->nodes[0].{_member}");
                Line($"if (w->two) {{ touch(w); {either} = w->nodes[1].{_member}; }}");
                return either;
            case 8:
                Tell("w->nodes[1]");
                Aliases.Add($"get_{_member}()");
                return Declare($"get_{_member}(w)");
            case 9 when Kind == "pointer" && BadValue != 0:
                MayBeConstant = true;
                return Declare($"({_type})0x{BadValue:x}");
            default:
                return Load("lone_nodes[board_core()]", "lone_nodes[board_core()]");
        }
    }

    /// <summary>Half of the time the load is left in the expression that uses it.</summary>
    private string Load(string node, string sameNode)
    {
        Tell(sameNode);
        return Pick(true, false) ? Declare($"{node}.{_member}") : $"{node}.{_member}";
    }

    /// <summary>In the first function, so that it leaves the code under test alone.</summary>
    private void Tell(string node)
    {
        string call = $"    {_prefix}_body(w);";
        _functions[0].Replace(call, $"    tell(&{node}.{_member});\n{call}");
    }

    private string Carry(string value)
    {
        switch (_random.Next(9))
        {
            case 0:
                return Declare(value);
            case 1 or 2 or 3:
                (string function, string parameter) = ($"{_prefix}_f{++_names}", $"p{_names}");
                Aliases.Add(parameter);
                string how = Pick("__attribute__((noinline))", "__attribute__((noipa))", "inline");
                (string declared, string passed) = Pick(
                    ($"struct world *w, {_type}{parameter}", $"w, {value}"),
                    ($"{_type}{parameter}, struct world *w", $"{value}, w"));
                Start($"static {how} void {function}({declared})", $"{function}({passed});");
                return parameter;
            case 4:
                Line("touch(w);");
                return value;
            case 5:
                Line("for (int i = 0; i < w->two; i++) w->noise[i] += w->noise[i + 1] * 3;");
                return value;
            case 6:
                Line("switch (w->two) { case 0: w->noise[1] = 1; break; case 1: touch(w); case 2: w->noise[2] += 7; break;");
                Line("    case 3: w->noise[3] = 9; break; case 4: w->noise[0] ^= 5; break; case 5: touch(w); }");
                return value;
            case 7:
                // The callee loads it again from elsewhere, where the caller's code cannot show that.
                string changed = Declare(value);
                Tell("w->nodes[0]");
                Line($"reload_{_member}(w, &{changed});");
                return changed;
            default:
                string held = Declare(value);
                Line("{ int a = touch(w), b = touch(w), c = touch(w), d = touch(w), e = touch(w), f = touch(w);");
                Line("    w->noise[0] = touch(w) + a * b + c * d + e * f; }");
                return held;
        }
    }

    private void Fault(string value)
    {
        (string code, Suffix) = Kind switch
        {
            "divisor" => ($"__asm__ volatile(\"quos %0, %0, %1\" : \"+r\"(w->noise[0]) : \"r\"({value}));", ""),
            "callback" => ($"{value}(w);", ""),
            _ => Pick(
                ($"w->noise[1] = {value}->first;", "->first"),
                ($"w->noise[1] = {value}->half;", "->half"),
                ($"{value}->byte = 1;", "->byte"),
                ($"{value}->inner.y = w->two;", "->inner.y"),
                ($"w->noise[1] = {value}->table[3];", "->table[3]"),
                ($"{value}->table[w->two] = 1;", "->table[2]"),
                ($"w->noise[1] = {value}->pairs[w->two].y;", "->pairs[2].y"),
                ($"w->noise[1] = {value}[w->two].half;", "[2].half"),
                ($"w->noise[1] = {value}->far;", "->far"),
                ($"for (int i = 0; i < w->two; i++) w->noise[1] += {value}->table[i];", "->table[0]")),
        };
        Line(code);
        Line("touch(w);");
    }
}
