using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;

namespace DspExc.Cli;

/// <summary>Picks the one mistake in a command line that explains the most.</summary>
internal static class UsageMistake
{
    /// <summary>A sentence, or null when the command can run.</summary>
    public static string? Find(ParseResult parsed)
    {
        bool refused = parsed.Action is ParseErrorAction;
        if (!refused && parsed.Action != parsed.CommandResult.Command.Action)
        {
            // --help and --version answer whatever else is there.
            return null;
        }

        // The parser takes any word for a file or a value: --html --json would write a file of that name.
        Token? previous = null;
        foreach (Token token in parsed.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash))
        {
            if (token is { Type: TokenType.Argument, Value: ['-', not (>= '0' and <= '9'), ..] word }
                && !Path.Exists(word))
            {
                return previous is { Type: TokenType.Option } && IsOption(parsed.CommandResult.Command, word)
                    ? $"{previous.Value} needs a value."
                    : $"Unrecognized option '{word}'.";
            }

            previous = token;
        }

        return !refused ? null
            // An unknown word explains more than the missing option that follows from it.
            : parsed.UnmatchedTokens is [string unknown, ..] ? $"Unrecognized command or argument '{unknown}'."
            : parsed.Errors[0].Message.ReplaceLineEndings(" ").Replace("\t", "").TrimEnd('.', ' ') + ".";
    }

    private static bool IsOption(Command command, string word) =>
        command.Options.Any(option => option.Name == word || option.Aliases.Contains(word));
}
